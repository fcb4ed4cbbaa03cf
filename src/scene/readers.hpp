// One reader for each format that load_scene knows. All throw InputError, naming the file.
#pragma once

#include <istream>
#include <string>
#include <string_view>
#include <vector>

#include "base/control.hpp"
#include "scene/scene.hpp"
#include "scene/settings.hpp"
#include "scene/toml_entries.hpp"

namespace esc {

/// Where some text came from, and what will become of its scene.
struct SceneSource {
  const std::string& name;
  const Control& control;
  /// What the caller sets afterwards, so that the file need not give it in a form that we can use.
  const Settings& overrides;

  /// `keys` are parted by spaces.
  [[nodiscard]] bool overrides_any(std::string_view keys) const;
};

/// Whether a line begins with '#', ';' or "//".
bool is_comment(std::string_view line);

Scene read_scene_toml(const std::vector<TomlEntry>& entries, const SceneSource& source);

bool is_fraktaler3(const std::vector<TomlEntry>& entries);
Scene read_fraktaler3(const std::vector<TomlEntry>& entries, const SceneSource& source);

bool is_rust_fractal(const std::vector<TomlEntry>& entries);
Scene read_rust_fractal(const std::vector<TomlEntry>& entries, const SceneSource& source);

bool is_kalles_fraktaler(std::string_view text);
Scene read_kalles_fraktaler(std::string_view text, const SceneSource& source);
/// The colours of a .kfp or a .kfr.
Palette read_kalles_fraktaler_palette(std::string_view text, const SceneSource& source);

bool is_deep_drill(std::string_view text, const std::string& file);
Scene read_deep_drill(std::string_view text, const SceneSource& source);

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
