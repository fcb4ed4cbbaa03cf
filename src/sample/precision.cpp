// Doubles hold 53 bits, so near |c| = 1 they can't tell apart points closer than about 2^-52. An
// iteration's rounding errors act like a small shift of its point. A view is therefore iterated
// directly only while its samples are far enough apart for that shift not to show, and by
// perturbation below that. Doubles that were asked for go on until blocks would show, and are
// then refused.
//
// In a Julia set the orbits of neighbouring samples may come much closer than the samples are.
// contraction.cpp measures that from the step's graph, and the threshold rises to match.
#include "sample/precision.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "base/big_float.hpp"
#include "base/error.hpp"
#include "sample/contraction.hpp"

namespace esc {
namespace {

using Complex = std::complex<double>;

// Spacings, relative to the size of the numbers iterated.
/// Above this, rounding moves a point by under a thousandth of a pixel.
constexpr double kExactInDoubles = 0x1p-40;
/// Below this it shows as blocks: a pixel is just a few units in the last place.
constexpr double kDrawableInDoubles = 0x1p-49;
constexpr double kDrawableInFloats = 0x1p-23;

/// Widens a Julia set's view until doubles will do.
void plan_for_julia_set(PrecisionPlan& plan, JuliaContraction contraction, FloatExp spacing,
                        double pixels, double magnitude) {
  double trial = std::max(spacing, plan.deep_below).to_double();
  while (trial * pixels < 1) {
    plan.contraction = contraction.typical(trial * pixels);
    if (trial * plan.contraction >= magnitude * kExactInDoubles) break;
    trial *= 2;
  }
  // At a high power, no view may be wide enough. The doubling then ends where a pixel holds the
  // set.
  while (trial < 4) {
    const double worst = contraction.worst(trial * pixels, trial);
    plan.worst_contraction = std::min(plan.contraction, worst);
    if (trial * worst >= kExactInDoubles) break;
    trial *= 2;
  }
  plan.deep_below = trial;
}

}  // namespace

Complex to_complex(const DecimalComplex& z) { return {parse_double(z.re), parse_double(z.im)}; }

PrecisionPlan plan_precision(const Scene& scene, const Frame& frame, const Dynamics& dynamics) {
  const Complex center = to_complex(frame.center);
  const FloatExp spacing(frame.pixel() / scene.image.aa / frame.narrowing, frame.exponent);
  const double magnitude = std::max({1.0, std::abs(center.real()), std::abs(center.imag())});
  PrecisionPlan plan;

  if (scene.precision == Precision::deep) return {Precision::deep, FloatExp(1, 4096)};
  if (scene.precision != Precision::automatic) {
    const bool f32 = scene.precision == Precision::f32;
    const FloatExp finest = magnitude * (f32 ? kDrawableInFloats : kDrawableInDoubles);
    if (spacing < finest) {
      refuse(
          "a span of {} is too fine for --precision {}; at this size, the deepest span that works "
          "is {}; or use --precision auto",
          to_decimal(frame.span(), 3), f32 ? "f32" : "f64",
          to_decimal(frame.span() * (finest / spacing) * 1.06, 2));
    }
    plan.precision = f32 ? Precision::f32 : Precision::f64;
    return plan;
  }

  plan.deep_below = magnitude * kExactInDoubles;
  plan.is_drawable_in_doubles = !(spacing < magnitude * kDrawableInDoubles);
  // A step with zprev loses nothing, since the value before it is kept.
  if (scene.fractal.julia && !dynamics.depends_on(kZPrev)) {
    const bool odd_grid = frame.width % 2 == 1 && frame.height % 2 == 1 && scene.image.aa % 2 == 1;
    plan_for_julia_set(plan,
                       {dynamics, scene.fractal.bailout.value_or(dynamics.default_bailout),
                        to_complex(*scene.fractal.julia), center, odd_grid},
                       spacing, (frame.radius() / spacing).to_double(), magnitude);
  }
  if (spacing < plan.deep_below) plan.precision = Precision::deep;
  return plan;
}

}  // namespace esc
