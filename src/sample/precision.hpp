// Which number type a view needs.
#pragma once

#include <complex>

#include "formula/dynamics.hpp"
#include "scene/frame.hpp"

namespace esc {

/// The nearest doubles.
std::complex<double> to_complex(const DecimalComplex& z);

struct PrecisionPlan {
  Precision precision = Precision::f64;  ///< for the scene's own view
  /// Of wider views about the same centre, those with a finer spacing than this are deep too.
  FloatExp deep_below;
  /// Doubles would draw the view without blocks, if not to a thousandth of a pixel.
  bool is_drawable_in_doubles = false;
  /// How much closer than at the start neighbouring orbits come, in views that are not deep: in
  /// most of the view, and at worst.
  double contraction = 1, worst_contraction = 1;
};

/// Throws InputError, naming the deepest span that works, if the type asked for will not do.
PrecisionPlan plan_precision(const Scene& scene, const Frame& frame, const Dynamics& dynamics);

}  // namespace esc
