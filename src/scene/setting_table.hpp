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

/// The values that a slider offers; others can still be typed. Empty for a setting with no slider.
struct SliderRange {
  double low = 0, high = 0;
  bool logarithmic = false;
};

inline constexpr SliderRange kUnitRange{0, 1};

struct Setting {
  SettingInfo info;
  void (*read)(Scene&, std::string_view value, const SettingContext&);
  /// No value where the key does not apply, and several for "formula" and "param".
  std::vector<std::string> (*print)(const Scene&);
  std::vector<std::string> (*choices)() = nullptr;
  /// The value that it has while `print` gives none; empty if no value says that.
  std::string unset{};
  SliderRange slider{};
};

/// In the order in which they are applied.
const std::vector<Setting>& setting_table();

/// Applies the context's settings, whose keys are known, without validating the result.
void read_settings(Scene& scene, const SettingContext& context);

bool has_built_in_formula(const Fractal& fractal);

}  // namespace esc
