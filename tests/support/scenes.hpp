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
