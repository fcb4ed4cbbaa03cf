// The table behind settings.hpp: how each key is read into a scene, and printed from one.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "scene/settings.hpp"

namespace esc {

/// What a setting's reader may know besides its own value.
struct SettingContext {
  const Settings& settings;
  PaletteLoader load_palette;
  const Control& control;

  /// The last value given for the key, or null.
  [[nodiscard]] const std::string* find(std::string_view key) const;
};

struct Setting {
  SettingInfo info;
  void (*read)(Scene&, std::string_view value, const SettingContext&);
  /// No value where the key does not apply, and several for "formula" and "param".
  std::vector<std::string> (*print)(const Scene&);
  std::vector<std::string> (*choices)() = nullptr;
};

/// In the order in which they are applied.
const std::vector<Setting>& setting_table();

/// Applies the context's settings, whose keys are known, without validating the result.
void read_settings(Scene& scene, const SettingContext& context);

bool has_built_in_formula(const Fractal& fractal);

}  // namespace esc
