// Scenes that vary every setting together.
#pragma once

#include <cstdint>
#include <functional>

#include "differential/boundary_walk.hpp"
#include "kernel/isa.hpp"
#include "render/renderer.hpp"

namespace esc::test {

struct RandomScene {
  Scene drawn;
  Isa isa = Isa::automatic;
  Rect window;  ///< the pixels to check
  std::function<ExactSample(double column, double row)> exact;
  double power = 2;           ///< the highest of its formulas
  double flat_slope = 1e-30;  ///< per pixel; smaller ones count as equal
  bool has_smooth_values = true;
};

/// Of mandelbrot, burning-ship or tricorn, perhaps typed out.
RandomScene random_scene(std::uint64_t seed);
/// Of a random expression or alternation.
RandomScene random_typed_scene(std::uint64_t seed);

// What the two have in common.

/// Sets the picture's size and orientation, and returns a small window of it.
Rect choose_picture(Scene& scene, Random& random);
/// Changes settings that may change the kernel, but no count.
Scene with_any_kernel(Scene scene, Random& random);
Isa any_isa(Random& random);

}  // namespace esc::test
