// Scenes that can be asked for by name.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "scene/scene.hpp"

namespace esc {

struct Preset {
  std::string_view name;
  std::string_view description;
  std::string_view settings;  ///< "key=value", parted by spaces
};

std::span<const Preset> presets();
std::vector<std::string> preset_names();
/// Null if there is none.
const Preset* find_preset(std::string_view name);
Scene scene_of(const Preset& preset);

}  // namespace esc
