// What a scene's fractal settings come to, once their defaults are filled in.
#pragma once

#include "formula/dynamics.hpp"
#include "scene/scene.hpp"

namespace esc {

/// The tolerance of the named formulas that converge.
constexpr double kUsualTolerance = 1e-6;

/// The length of a step below which an orbit has converged; 0 if none is to stop for that.
double tolerance_of(const Fractal& fractal);

/// The power that these formulas have unless another is given.
double usual_power_of(const Fractal& fractal);

/// Whether inside points are coloured by their cycles.
inline bool shows_cycles(const Color& color) {
  return color.interior == Interior::period || color.interior == Interior::multiplier;
}

/// Throws InputError for a mistake in a formula.
Dynamics dynamics_of(const Fractal& fractal);

}  // namespace esc
