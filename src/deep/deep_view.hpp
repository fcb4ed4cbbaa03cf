// Everything that a deep view's references depend on, but for their length.
#pragma once

#include <cstdint>
#include <optional>

#include "deep/wide_matrix.hpp"
#include "formula/dynamics.hpp"
#include "scene/scene.hpp"

namespace esc {

/// A reference orbit's rounding errors are this many bits below the distance between samples.
constexpr double kGuardBits = 56;

/// How a long orbit is kept, in steps: see tuned/reference_orbit.hpp. Tests make these small, so
/// that every orbit counts as long.
struct OrbitLayout {
  std::int32_t head = 1 << 20;
  std::int32_t longest_block = 1 << 13;
  std::int32_t between_waypoints = 1 << 12;
};

struct DeepView {
  Dynamics dynamics;
  DecimalComplex center;
  std::optional<DecimalComplex> julia;
  double spacing = 0;    ///< log2 of the distance between the finest samples
  double tolerance = 0;  ///< log2 of the relative error that a skipped step may add to dz
  double bailout = 2;
  bool may_overflow = false;  ///< the step that leaves the bailout circle may overflow |z|²
  double radius = spacing;    ///< log2 of the distance from the centre to the furthest sample
  /// Takes the unit disc to a disc or an ellipse about the view, in units of the spacing.
  WideMatrix extent = kIdentity;
  Fractal fractal{};  ///< that `dynamics` came from, since a file holds formulas as text
  OrbitLayout layout{};
};

}  // namespace esc
