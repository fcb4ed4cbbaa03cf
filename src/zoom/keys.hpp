// The scenes that a film passes through, and the settings that they must share.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/control.hpp"
#include "scene/scene.hpp"
#include "scene/settings.hpp"

namespace esc {

/// How a move gathers speed at its start, and loses it at its end.
enum class Ease { none, in, out, both };

struct Key {
  Scene scene;
  std::string name;  ///< for messages, as "film.toml, line 12"
  /// When the film arrives here, in seconds from its start; or how long the move here takes.
  std::optional<double> time{}, duration{};
  double hold = 0;             ///< seconds
  std::optional<Ease> ease{};  ///< of the move here
};

/// Of a command's flags, those that hold for every key: all but the ones that name a place.
Settings flags_for_every_key(const Settings& flags);

/// Gives every key the last one's size and the other settings that can't change in a film, with a
/// warning where that shows. Throws InputError for keys that no move can join.
void conform_keys(std::vector<Key>& keys, const Control& control);

}  // namespace esc
