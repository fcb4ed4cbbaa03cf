// A scene as a PNG of any size, a band at a time.
#pragma once

#include <functional>
#include <string_view>

#include "base/control.hpp"
#include "kernel/isa.hpp"
#include "scene/scene.hpp"

namespace esc::explore {

/// Gives `write` the bytes of the file that `render` would write, in order, from any thread of the
/// caller's arena. Whatever can be refused is, before the first of them.
void stream_png(const Scene& scene, Isa isa, const Control& control,
                const std::function<void(std::string_view)>& write);

}  // namespace esc::explore
