// Elementary functions of complex batches, to a few units in the last place. xsimd's own choose an
// algorithm by looking at all lanes, so a point's result would depend on its neighbours, and they
// fall back to slow scalar code for the large arguments that escaping orbits are full of.
#pragma once

#include "kernel/generic/complex.hpp"

namespace esc::ESCAPADE_ISA {

constexpr double kPi = 3.14159265358979323846;
constexpr double kLn2 = 0.69314718055994530942;
constexpr double kInfinity = __builtin_inf();

/// The coefficients 1 / m or 1 / m!, for m = first, first + 2, and so on.
template <int Terms>
struct Series {
  constexpr Series(int first, bool factorial) {
    for (int k = 0; k < Terms; ++k) {
      const int m = first + 2 * k;
      double divisor = factorial ? 1 : m;
      for (int factor = 2; factorial && factor <= m; ++factor) divisor *= factor;
      coefficient[k] = 1 / divisor;
    }
  }
  ESCAPADE_INLINE Doubles operator()(Doubles t) const {
    Doubles sum(coefficient[Terms - 1]);
    ESCAPADE_UNROLL for (int k = Terms - 2; k >= 0; --k) sum =
        mul_add(sum, t, Doubles(coefficient[k]));
    return sum;
  }
  double coefficient[Terms]{};
};

/// cos and sin, or cosh and sinh.
struct EvenOdd {
  Doubles even, odd;
};

ESCAPADE_INLINE EvenOdd cos_sin(Doubles x) {
  const Doubles biased = mul_add(x, Doubles(2 / kPi), Doubles(kRoundingBias));
  const Doubles turns = biased - Doubles(kRoundingBias);
  // pi / 2 in three parts; the first two are short, so their products are exact even without FMA.
  Doubles r = neg_mul_add(turns, Doubles(0x1.921fb544p0), x);
  r = neg_mul_add(turns, Doubles(0x1.0b4611a6p-34), r);
  r = neg_mul_add(turns, Doubles(0x1.3198a2e037073p-69), r);
  r = select(Doubles(1.0) < abs(r), r * Doubles(0.0), r);  // past 2^51 the angle is lost anyway
  const Doubles t = negate(r * r);
  constexpr Series<9> kCos(0, true);
  constexpr Series<8> kSin(1, true);
  const Words cos = to_words(kCos(t));
  const Words sin = to_words(r * kSin(t));
  const Words quadrant = to_words(biased);
  const Words swap = (cos ^ sin) & -(quadrant & 1);
  return {from_words(cos ^ swap ^ (((quadrant + 1) & 2) << 62)),
          from_words(sin ^ swap ^ ((quadrant & 2) << 62))};
}

/// x = k·ln 2 + r, with cosh r and sinh r.
struct Exponential {
  Doubles k;
  EvenOdd rest;
};

ESCAPADE_INLINE Exponential split_exponential(Doubles x) {
  x = select(Doubles(800.0) < abs(x), times_sign(Doubles(800.0), x), x);  // keeps NaN
  const Doubles k = mul_add(x, Doubles(1 / kLn2), Doubles(kRoundingBias)) - Doubles(kRoundingBias);
  const Doubles r =
      neg_mul_add(k, Doubles(0x1.a39ef35793c76p-33), neg_mul_add(k, Doubles(0x1.62e42feep-1), x));
  constexpr Series<7> kCosh(0, true);
  constexpr Series<7> kSinh(1, true);
  return {k, {kCosh(r * r), r * kSinh(r * r)}};
}

ESCAPADE_INLINE Doubles real_exp(Doubles x) {
  const auto [k, rest] = split_exponential(x);
  // In two factors, so that the product can overflow.
  return (rest.even + rest.odd) * Doubles(4.0) * power_of_two(k - Doubles(2.0));
}

ESCAPADE_INLINE EvenOdd cosh_sinh(Doubles x) {
  const auto [k, rest] = split_exponential(x);
  const Doubles up = power_of_two(k - Doubles(3.0));
  const Doubles down = power_of_two(Doubles(-3.0) - k);
  return {mul_add(rest.even, up + down, rest.odd * (up - down)) * Doubles(4.0),
          mul_add(rest.even, up - down, rest.odd * (up + down)) * Doubles(4.0)};
}

/// A power of two near 1 / |a|, which keeps squares from overflowing and underflowing.
ESCAPADE_INLINE Doubles unit_exponent(Complexes a) {
  return min(exponent_of(magnitude(a)), Doubles(1022.0));
}

ESCAPADE_INLINE Doubles modulus(Complexes a) {
  const Doubles e = unit_exponent(a);
  return sqrt(norm(a * power_of_two(negate(e)))) * power_of_two(e);
}

/// ln √(x·2^e), for a positive and finite x.
ESCAPADE_INLINE Doubles half_log(Doubles x, Doubles e) {
  const Doubles k = exponent_of(x * Doubles(1.4142135623730951));
  const Doubles m = x * power_of_two(negate(k));
  const Doubles s = (m - Doubles(1.0)) / (m + Doubles(1.0));
  constexpr Series<11> kAtanh(1, false);
  return mul_add(e + k, Doubles(kLn2 / 2), s * kAtanh(s * s));
}

ESCAPADE_INLINE Doubles log_modulus(Complexes a) {
  const Doubles e = unit_exponent(a);
  const Doubles scaled = norm(a * power_of_two(negate(e)));
  return select(scaled == Doubles(0.0), Doubles(-kInfinity), half_log(scaled, e + e));
}

/// ln(1 + x), for x >= 0. The last term is what rounding took from the sum.
ESCAPADE_INLINE Doubles log_one_plus(Doubles x) {
  const Doubles sum = x + Doubles(1.0);
  return mul_add(half_log(sum * Doubles(0.25), Doubles(2.0)), Doubles(2.0),
                 (x - (sum - Doubles(1.0))) / sum);
}

ESCAPADE_INLINE Doubles real_asinh(Doubles x) {
  const Doubles size = abs(x);
  const Doubles root = modulus({size, Doubles(1.0)});
  return times_sign(log_one_plus(mul_add(size, size / (root + Doubles(1.0)), size)), x);
}

ESCAPADE_INLINE Doubles argument(Complexes a) {
  const Complexes f = fold(a);
  const Doubles low = min(f.x, f.y);
  const Doubles high = max(max(f.x, f.y), Doubles(0x1p-1022));
  const auto turned = high * Doubles(0.41421356237309503) < low;  // beyond pi / 8
  const Doubles t = select(turned, low - high, low) / select(turned, low + high, high);
  constexpr Series<20> kAtan(1, false);
  Doubles angle = mul_add(t, kAtan(negate(t * t)), select(turned, Doubles(kPi / 4), Doubles(0.0)));
  angle = select(f.x < f.y, Doubles(kPi / 2) - angle, angle);
  angle = select(a.x < Doubles(0.0), Doubles(kPi) - angle, angle);
  return times_sign(angle, a.y);
}

ESCAPADE_INLINE Complexes complex_exp(Complexes a) {
  const EvenOdd turn = cos_sin(a.y);
  return Complexes{turn.even, turn.odd} * real_exp(a.x);
}

ESCAPADE_INLINE Complexes complex_log(Complexes a) { return {log_modulus(a), argument(a)}; }

ESCAPADE_INLINE Complexes complex_power(Complexes a, Complexes b) {
  const Complexes result = complex_exp(b * complex_log(a));
  const Doubles zero(0.0);
  const auto at_zero = magnitude(a) == zero;
  const Doubles limit =
      select(zero < b.x, zero, select(magnitude(b) == zero, Doubles(1.0), Doubles(kInfinity)));
  return select(at_zero, Complexes{limit, zero}, result);
}

ESCAPADE_INLINE Complexes complex_sqrt(Complexes a) {
  const Doubles half(0.5);
  const Doubles large = sqrt(mul_add(modulus(a), half, abs(a.x) * half));
  const Doubles small = abs(a.y) * half / max(large, Doubles(0x1p-1022));
  const auto left = a.x < Doubles(0.0);
  return {select(left, small, large), times_sign(select(left, large, small), a.y)};
}

// The inverse functions are after Kahan, "Branch cuts for complex elementary functions" (1987).

/// √(1 - a) and √(1 + a).
struct Roots {
  Complexes below, above;
};

ESCAPADE_INLINE Roots roots_about_one(Complexes a) {
  const Doubles one(1.0);
  return {complex_sqrt({one - a.x, negate(a.y)}), complex_sqrt({one + a.x, a.y})};
}

ESCAPADE_INLINE Complexes complex_asin(Complexes a) {
  const auto [below, above] = roots_about_one(a);
  return {argument({(below * above).x, a.x}), real_asinh((conj(below) * above).y)};
}

ESCAPADE_INLINE Complexes complex_acos(Complexes a) {
  const auto [below, above] = roots_about_one(a);
  return {argument({above.x, below.x}) * Doubles(2.0), real_asinh((conj(above) * below).y)};
}

ESCAPADE_INLINE Complexes complex_atan(Complexes a) {
  const Doubles one(1.0);
  const Doubles y = abs(a.y);
  const Doubles angle = argument({neg_mul_add(a.x, a.x, (one - y) * (one + y)), a.x + a.x});
  const Doubles height = log_one_plus(y * Doubles(4.0) / norm(Complexes{a.x, one - y}));
  return {angle * Doubles(0.5), times_sign(height * Doubles(0.25), a.y)};
}

ESCAPADE_INLINE Complexes complex_sinh(Complexes a) {
  const EvenOdd real = cosh_sinh(a.x);
  const EvenOdd turn = cos_sin(a.y);
  return {real.odd * turn.even, real.even * turn.odd};
}

ESCAPADE_INLINE Complexes complex_cosh(Complexes a) {
  const EvenOdd real = cosh_sinh(a.x);
  const EvenOdd turn = cos_sin(a.y);
  return {real.even * turn.even, real.odd * turn.odd};
}

ESCAPADE_INLINE Complexes complex_tanh(Complexes a) {
  // Far from the imaginary axis the result is ±1, and sinh² must not overflow.
  const Doubles x = select(Doubles(300.0) < abs(a.x), times_sign(Doubles(300.0), a.x), a.x);
  const EvenOdd real = cosh_sinh(x);
  const EvenOdd turn = cos_sin(a.y);
  const Doubles divisor = mul_add(real.odd, real.odd, turn.even * turn.even);
  return Complexes{real.odd * real.even, turn.odd * turn.even} * (Doubles(1.0) / divisor);
}

/// Mirrors in the diagonal, which turns each hyperbolic function into its circular one.
ESCAPADE_INLINE Complexes mirror(Complexes a) { return {a.y, a.x}; }

}  // namespace esc::ESCAPADE_ISA
