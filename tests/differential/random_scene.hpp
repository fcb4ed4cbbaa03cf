// Scenes that vary every setting of the named formulas together.
#pragma once

#include <cstdint>
#include <string>

#include "kernel/isa.hpp"
#include "render/renderer.hpp"

namespace esc::test {

struct RandomScene {
  Scene named;  ///< for the exact loop
  Scene drawn;  ///< the same fractal, perhaps typed out, with any precision and colouring
  Isa isa = Isa::automatic;
  Rect window;  ///< the pixels to check
};

RandomScene random_scene(std::uint64_t seed);

}  // namespace esc::test
