// What the kernels follow along an orbit for the colourings that need more than a count.
// formula/tracking.hpp explains the constants.
#pragma once

#include "kernel/generic/complex.hpp"
#include "kernel/jobs.hpp"

namespace esc::ESCAPADE_ISA {

// A statistic holds its present value in x, and the one before in y.

/// A fading average of sin(5·arg z), which is 16s⁵ - 20s³ + 5s for s = sin(arg z).
ESCAPADE_INLINE Complexes update_stripe(Complexes statistic, Complexes z) {
  const Doubles n = mul_add(z.x, z.x, mul_add(z.y, z.y, Doubles(kLeastNorm)));
  const Doubles r = from_words(kRootSeed - (to_words(n) >> 1));
  const Doubles error = n * r * r;
  Doubles correction(kRootCorrection[3]);
  ESCAPADE_UNROLL for (int k = 2; k >= 0; --k) correction =
      mul_add(correction, error, Doubles(kRootCorrection[k]));
  const Doubles sine = z.y * r * correction;
  const Doubles u = sine * sine;
  const Doubles factor =
      mul_add(mul_add(u, Doubles(16 * kStripeWeight), Doubles(-20 * kStripeWeight)), u,
              Doubles(5 * kStripeWeight));
  return {mul_add(sine, factor, statistic.x * Doubles(1 - kStripeWeight)), statistic.x};
}

/// The nearest that the orbit has lately come to the axes.
ESCAPADE_INLINE Complexes update_trap(Complexes statistic, Complexes z) {
  const Doubles faded = mul_add(statistic.x, Doubles(kTrapGrowth), Doubles(kTrapCreep));
  return {lesser(lesser(abs(z.x), abs(z.y)), faded), statistic.x};
}

/// For a z of any size. One that has overflowed has no angle, and the average ends a step earlier.
ESCAPADE_INLINE Complexes update_stripe_safely(Complexes statistic, Complexes z) {
  const auto huge = Doubles(kLargestModulus) < magnitude(z);
  const Complexes next =
      update_stripe(statistic, z * select(huge, Doubles(0x1p-600), Doubles(1.0)));
  const auto valid = abs(next.x) <= Doubles(2.0);
  return select(valid, next, statistic);
}

ESCAPADE_INLINE Complexes update_statistic(Statistic kind, Complexes statistic, Complexes z) {
  return kind == Statistic::stripe ? update_stripe(statistic, z) : update_trap(statistic, z);
}

ESCAPADE_INLINE Complexes update_statistic_safely(Statistic kind, Complexes statistic,
                                                  Complexes z) {
  return kind == Statistic::stripe ? update_stripe_safely(statistic, z) : update_trap(statistic, z);
}

ESCAPADE_INLINE void record_statistic(const KernelOutput& out, int point, Complex<double> z,
                                      Complex<double> statistic) {
  out.statistic[point] = static_cast<float>(statistic.x);
  out.statistic_before[point] = static_cast<float>(statistic.y);
  out.z_x[point] = z.x;
  out.z_y[point] = z.y;
}

/// Records z, at `place` 0, or its derivative along the real axis, 1, or the imaginary one, 2.
ESCAPADE_INLINE void record_derivative(const KernelOutput& out, int point, int place,
                                       Complex<double> value) {
  out.derivatives[2 * kScratchStride * place + point] = value.x;
  out.derivatives[2 * kScratchStride * place + kScratchStride + point] = value.y;
}

}  // namespace esc::ESCAPADE_ISA
