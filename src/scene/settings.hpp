// A scene as text: one table of keys serves the flags, the scene files and the public API.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/control.hpp"
#include "scene/scene.hpp"

namespace esc {

inline constexpr int kMaxAa = 16;

/// Keys and values, such as {"center", "-0.75,0.1"}. A key is a flag's name without its dashes; a
/// switch takes "true" or "false". "formula" may repeat, and "param" for each name; otherwise the
/// last value counts.
using Settings = std::vector<std::pair<std::string, std::string>>;

/// From "KEY=VALUE KEY=VALUE", as the presets and the looks are written.
Settings settings_in(std::string_view words);

struct SettingInfo {
  std::string_view key;
  std::string_view section;  ///< "fractal", "view", "color", "image" or "engine"
  std::string_view value;    ///< "RE,IM"; empty for a switch, whose flags are --KEY and --no-KEY
  std::string_view help;
  int since = 1;  ///< the first version of the scene file that has it
};

/// Every key, grouped by section.
const std::vector<SettingInfo>& setting_list();

/// Empty for an unknown key.
std::string_view section_of(std::string_view key);

/// The names that a key takes, for completion; empty if it takes none.
std::vector<std::string> setting_choices(std::string_view key);

/// Reads a palette file. Without one, "palette" may not name a file, as is right for text from a
/// scene file or from a network request.
using PaletteLoader = Palette (*)(const std::string& file, const Control& control);

/// Overrides the scene's values, in an order of its own, and validates the result. Throws
/// InputError, leaving `scene` as it was, for an unknown key, a bad value or a contradiction.
void apply_settings(Scene& scene, const Settings& settings, const Control& control = {},
                    PaletteLoader load_palette = nullptr);

/// Warns if `key` takes a complex number, and `value` is such as "0,75".
void warn_of_decimal_comma(std::string_view key, std::string_view value, const Control& control);

/// The settings that turn Scene{} into exactly `scene`, with every digit; defaults are left out.
Settings settings_of(const Scene& scene);

/// As settings_of, but with the defaults too, so that the meaning outlasts a change of them.
Settings all_settings_of(const Scene& scene);

/// Throws InputError unless the scene is one that may be rendered.
void validate(const Scene& scene);

}  // namespace esc
