// One reader for each format that load_scene knows. All throw InputError, naming `file`.
#pragma once

#include <istream>
#include <string>
#include <string_view>
#include <vector>

#include "base/control.hpp"
#include "scene/scene.hpp"
#include "scene/toml_entries.hpp"

namespace esc {

Scene read_scene_toml(const std::vector<TomlEntry>& entries, const std::string& file);

bool is_fraktaler3(const std::vector<TomlEntry>& entries);
Scene read_fraktaler3(const std::vector<TomlEntry>& entries, const std::string& file,
                      const Control& control);

bool is_kalles_fraktaler(std::string_view text);
Scene read_kalles_fraktaler(std::string_view text, const std::string& file, const Control& control);

bool is_line_config(std::string_view text);
Scene read_line_config(std::string_view text, const std::string& file);

inline constexpr std::string_view kPngSignature = "\x89PNG\r\n\x1A\n";

struct PngText {
  std::string text;   ///< our scene, or else the comments; empty if there are neither
  bool ours = false;  ///< it is our scene
  std::int64_t width = 0, height = 0;
};
/// Seeks past the image data, so that a poster's size does not matter.
PngText read_png_text(std::istream& png, const std::string& file);

}  // namespace esc
