#include "render/precision.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <vector>

#include "base/big_float.hpp"
#include "base/error.hpp"

namespace esc {
namespace {

using Complex = std::complex<double>;

// Spacings, relative to the size of the numbers iterated.
/// Above this, rounding moves a point by under a thousandth of a pixel.
constexpr double kExactInDoubles = 0x1p-40;
/// Below this it shows as blocks: a pixel is just a few units in the last place.
constexpr double kDrawableInDoubles = 0x1p-49;
constexpr double kDrawableInFloats = 0x1p-23;

/// The least derivative along a Julia set's orbit, and whether the orbit escapes.
std::pair<double, bool> least_derivative(const Polynomial& polynomial, Complex z, Complex c,
                                         int steps) {
  double derivative = 1;
  double least = 1;
  for (int n = 0; n < steps; ++n) {
    if (std::norm(z) > std::max(4.0, std::norm(c))) return {least, true};
    if (polynomial.family == Family::burning_ship) z = {std::abs(z.real()), std::abs(z.imag())};
    if (polynomial.family == Family::tricorn) z = std::conj(z);
    const Complex lower = polynomial.power == 2 ? z : std::pow(z, polynomial.power - 1);
    derivative = std::min(derivative * polynomial.power * std::sqrt(std::norm(lower)), 1e100);
    least = std::min(least, derivative);
    z = lower * z + c;
  }
  return {least, false};
}

/// In a Julia set, orbits that pass near 0 are squeezed together, and then need more digits than
/// the pixels themselves. Returns the typical factor for a view of this radius.
double contraction(const Polynomial& polynomial, Complex center, Complex c, double radius) {
  std::vector<double> escaping;
  std::vector<double> early;
  for (int k = 1; k <= 15; ++k) {
    const Complex z = center + std::polar(radius * k / 15, 2.4 * k);
    const auto [least, escapes] = least_derivative(polynomial, z, c, 2000);
    if (escapes) escaping.push_back(least);
    early.push_back(least_derivative(polynomial, z, c, 8).first);
  }
  // Inside the set orbits converge anyway. If none escapes, doubles may have lost them early on.
  if (escaping.empty() && radius > 1e-3) return 1;
  std::vector<double>& factors = escaping.empty() ? early : escaping;
  std::ranges::sort(factors);
  return std::max(factors[factors.size() / 2], 1e-30);
}

[[noreturn]] void refuse_as_too_fine(const Frame& frame, FloatExp shortfall,
                                     std::string_view reason, std::string_view remedy) {
  refuse("a span of {} is too fine for {}; at this size, the deepest span that works is {}{}",
         to_decimal(frame.span(), 3), reason, to_decimal(frame.span() * shortfall * 1.06, 2),
         remedy);
}

}  // namespace

Complex to_complex(const DecimalComplex& z) { return {parse_double(z.re), parse_double(z.im)}; }

PrecisionPlan plan_precision(const Scene& scene, const Frame& frame, const Dynamics& dynamics) {
  const Complex center = to_complex(frame.center);
  const FloatExp spacing(frame.pixel() / scene.image.aa, frame.exponent);
  const double magnitude = std::max({1.0, std::abs(center.real()), std::abs(center.imag())});
  PrecisionPlan plan;

  if (scene.precision == Precision::deep) {
    if (!dynamics.polynomial) {
      refuse(
          "--precision deep needs mandelbrot, burning-ship or tricorn, at a whole power of 2 or "
          "more and with the usual start; use --precision auto");
    }
    return {Precision::deep, FloatExp(1, 4096), 1};
  }
  if (scene.precision != Precision::automatic || !dynamics.polynomial) {
    const bool f32 = scene.precision == Precision::f32;
    const FloatExp finest = magnitude * (f32 ? kDrawableInFloats : kDrawableInDoubles);
    if (spacing < finest && scene.precision == Precision::automatic) {
      refuse_as_too_fine(frame, finest / spacing, "doubles, and this formula has no deep path",
                         ". Only mandelbrot, burning-ship and tricorn at whole powers, and their "
                         "Julia sets, go deeper");
    }
    if (spacing < finest) {
      refuse_as_too_fine(frame, finest / spacing, f32 ? "--precision f32" : "--precision f64",
                         "; or use --precision auto");
    }
    plan.precision = f32 ? Precision::f32 : Precision::f64;
    return plan;
  }

  plan.deep_below = magnitude * kExactInDoubles;
  if (scene.fractal.julia) {
    // Widen the view until doubles will do.
    const Complex c = to_complex(*scene.fractal.julia);
    const double pixels = (frame.radius() / spacing).to_double();
    double trial = std::max(spacing, plan.deep_below).to_double();
    for (; trial * pixels < 1; trial *= 2) {
      plan.contraction = contraction(*dynamics.polynomial, center, c, trial * pixels);
      if (trial * plan.contraction >= magnitude * kExactInDoubles) break;
    }
    plan.deep_below = trial;
  }
  if (spacing < plan.deep_below) plan.precision = Precision::deep;
  return plan;
}

}  // namespace esc
