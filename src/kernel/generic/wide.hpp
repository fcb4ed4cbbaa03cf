// Complex batches with an exponent for each lane, for sizes beyond doubles. Every operation scales
// by powers of two and then does what its plain twin does, so both give the same bits wherever
// both apply, and no seam shows where one takes over from the other.
#pragma once

#include "kernel/generic/complex.hpp"
#include "kernel/jobs.hpp"

namespace esc::ESCAPADE_ISA {

/// So low that zero loses every comparison of exponents.
constexpr double kZeroExponent = -0x1p40;

/// m · 2^e
struct Wide {
  Complexes m;
  Doubles e;
};

template <class Number>
constexpr bool kIsWide = sizeof(Number) == sizeof(Wide);

/// 2^e for a whole e: 0 below the range of doubles, and 2^1023 above it.
ESCAPADE_INLINE double power_of_two(double e) {
  const double clamped = e < -1023 ? -1023 : (e > 1023 ? 1023 : e);
  return __builtin_bit_cast(double, (static_cast<std::int64_t>(clamped) + 1023) << 52);
}

ESCAPADE_INLINE double exponent_of(double x) {
  const auto biased = (__builtin_bit_cast(std::int64_t, x) >> 52) & 2047;
  return biased == 0 ? kZeroExponent : static_cast<double>(biased - 1023);
}

/// Brings the larger part into [1, 2).
ESCAPADE_INLINE Wide normalise(Wide a) {
  const Doubles shift = exponent_of(magnitude(a.m));
  return {a.m * power_of_two(negate(shift)),
          select(shift == Doubles(-1023.0), Doubles(kZeroExponent), a.e + shift)};
}
ESCAPADE_INLINE Complexes normalise(Complexes a) { return a; }

ESCAPADE_INLINE Complexes in_units(Wide a, Doubles e) { return a.m * power_of_two(a.e - e); }
ESCAPADE_INLINE Complexes narrow(Wide a) { return a.m * power_of_two(a.e); }
ESCAPADE_INLINE Complexes narrow(Complexes a) { return a; }

ESCAPADE_INLINE Complexes& mantissa(Wide& a) { return a.m; }
ESCAPADE_INLINE Complexes& mantissa(Complexes& a) { return a; }
ESCAPADE_INLINE Doubles exponent(const Wide& a) { return a.e; }
ESCAPADE_INLINE Doubles exponent(const Complexes& /*a*/) { return Doubles(0.0); }

/// m · 2^e as either kind of number.
template <class Number>
ESCAPADE_INLINE Number scaled(Complexes m, double e) {
  if constexpr (kIsWide<Number>) {
    return {m, Doubles(e)};
  } else {
    return m * Doubles(power_of_two(e));
  }
}

ESCAPADE_INLINE Wide operator+(Wide a, Wide b) {
  const Doubles e = max(a.e, b.e);
  return {in_units(a, e) + in_units(b, e), e};
}

ESCAPADE_INLINE Wide operator*(Wide a, Wide b) { return {a.m * b.m, a.e + b.e}; }

ESCAPADE_INLINE Wide square(Wide a) { return {square(a.m), a.e + a.e}; }

ESCAPADE_INLINE Wide multiply_add(Wide a, Wide b, Wide c) {
  const Doubles e = max(a.e + b.e, c.e);
  return {multiply_add(in_units(a, e - b.e), b.m, in_units(c, e)), e};
}

/// Whether the larger part of `a` is below that of `b`.
ESCAPADE_INLINE Mask<Doubles> is_smaller(Complexes a, Complexes b) {
  return magnitude(a) < magnitude(b);
}
ESCAPADE_INLINE Mask<Doubles> is_smaller(Wide a, Wide b) {
  return is_smaller(in_units(a, b.e), b.m);
}

/// A linear map, broadcast to all lanes.
template <class Number>
struct Transform {
  explicit Transform(const WideMatrix& matrix, double extra_exponent = 0)
      : e(matrix.exponent + extra_exponent) {
    const double factor = kIsWide<Number> ? 1 : power_of_two(matrix.exponent + extra_exponent);
    xx = Doubles(matrix.xx * factor);
    xy = Doubles(matrix.xy * factor);
    yx = Doubles(matrix.yx * factor);
    yy = Doubles(matrix.yy * factor);
  }

  /// Of a number whose exponent was given as `extra_exponent`.
  [[nodiscard]] ESCAPADE_INLINE Number of(Complexes m) const {
    const Complexes image{mul_add(xx, m.x, xy * m.y), mul_add(yx, m.x, yy * m.y)};
    if constexpr (kIsWide<Number>) {
      return {image, e};
    } else {
      return image;
    }
  }

  /// The image of `a`, plus `b`.
  [[nodiscard]] ESCAPADE_INLINE Complexes of_plus(Complexes a, Complexes b) const {
    return {mul_add(xx, a.x, mul_add(xy, a.y, b.x)), mul_add(yx, a.x, mul_add(yy, a.y, b.y))};
  }
  [[nodiscard]] ESCAPADE_INLINE Wide of_plus(Wide a, Wide b) const {
    const Doubles top = max(a.e + e, b.e);
    return {of_plus(in_units(a, top - e), in_units(b, top)), top};
  }

  Doubles e, xx, xy, yx, yy;
};

}  // namespace esc::ESCAPADE_ISA
