// Looks: named sets of colour and antialiasing settings.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "scene/settings.hpp"

namespace esc {

struct Look {
  std::string_view name;
  std::string_view description;
  std::string_view settings;  ///< KEY=VALUE, parted by spaces
};

std::span<const Look> looks();
/// With "none", which stands for the default colours.
std::vector<std::string> look_names();

/// What the look changes in this scene, once its colours are the default ones. Throws InputError
/// for an unknown name.
Settings look_settings(std::string_view name, const Scene& scene);

/// Settings that turn Scene{} into exactly `scene`, as settings_of gives them, but beginning with a
/// look where that makes them fewer.
Settings shortest_settings_of(const Scene& scene);

}  // namespace esc
