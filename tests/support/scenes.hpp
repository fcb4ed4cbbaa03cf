// Scenes from a line of text, and what the library says about them.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "base/control.hpp"
#include "scene/scene.hpp"

namespace esc::test {

/// From words such as "size=64x48 aa=2", on top of `base`.
Scene scene_with(std::string_view settings, Scene base = {});

/// A view that holds a minibrot away from its centre, where perturbation glitches unless it
/// rebases. The minibrot is the one that `find` leads to from `place`, at a span of `depth`.
Scene beside_minibrot(const std::string& depth, const std::string& place = "center=0,1");

/// The message of the InputError that `action` throws, or "accepted".
std::string refusal(const std::function<void()>& action);

/// Collects warnings, one a line.
struct Listener {
  Listener();
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;

  std::string warnings;
  Control control;
};

/// The parts of a command that has no spaces inside them.
std::vector<std::string> words(std::string_view line);

/// As Windows programs save text: UTF-16 with a byte-order mark and CRLF. `ascii` has no more.
std::string as_windows_text(std::string_view ascii);

}  // namespace esc::test
