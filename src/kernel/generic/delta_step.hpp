// One step of a point's difference dz from the reference orbit Z: f(Z + dz) - f(Z), written so that
// nothing cancels.
#pragma once

#include "base/check.hpp"
#include "kernel/generic/wide.hpp"

namespace esc::ESCAPADE_ISA {

/// A point that comes this much nearer to 0 than the reference, in |z|², must leave it
/// (Pauldelbrot's criterion). Its next dz is z^power - Z^power, and only the first term tells it
/// from its neighbours. That term may lose 20 bits to the second, so the higher the power, the
/// nearer to 1 the ratio: 2^-20 for squares, and 0.65 at a power of 64.
inline double glitch_ratio(int power) { return __builtin_exp2(-40.0 / power); }

/// A value of the reference orbit, prepared for one kind of number.
struct Anchor {
  double x, y, e;  ///< Z = (x + y·i) · 2^e; e is 0 for plain doubles
  double glitch_norm;
  WideReal part_x, part_y;  ///< each with its own exponent, for folding

  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number value() const {
    const Complexes m{Doubles(x), Doubles(y)};
    if constexpr (kIsWide<Number>) {
      return {m, Doubles(e)};
    } else {
      return m;
    }
  }
};

inline const FinePoint* find_fine_point(const ReferenceView& orbit, int index) {
  int low = 0;
  for (int high = orbit.fine_count; low < high;) {
    const int middle = low + (high - low) / 2;
    if (orbit.fine[middle].index < index) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low < orbit.fine_count && orbit.fine[low].index == index ? orbit.fine + low : nullptr;
}

template <class Number>
ESCAPADE_INLINE void set_anchor(Anchor& anchor, const ReferenceView& orbit, int index,
                                double ratio) {
  ESCAPADE_CHECK(index >= 0 && index <= orbit.last);
  const OrbitPoint point = orbit.points[index];
  if constexpr (kIsWide<Number>) {
    const auto widen = [](double v) {
      return WideReal{v * power_of_two(-exponent_of(v)), exponent_of(v)};
    };
    const FinePoint* fine = point.x == 0 || point.y == 0 ? find_fine_point(orbit, index) : nullptr;
    const WideReal x = fine != nullptr ? fine->x : widen(point.x);
    const WideReal y = fine != nullptr ? fine->y : widen(point.y);
    anchor.part_x = x;
    anchor.part_y = y;
    anchor.e = x.exponent > y.exponent ? x.exponent : y.exponent;
    anchor.x = x.mantissa * power_of_two(x.exponent - anchor.e);
    anchor.y = y.mantissa * power_of_two(y.exponent - anchor.e);
  } else {
    anchor.x = point.x;
    anchor.y = point.y;
  }
  anchor.glitch_norm = (anchor.x * anchor.x + anchor.y * anchor.y) * ratio;
}

/// |z|² in the units of the anchor's glitch_norm.
ESCAPADE_INLINE Doubles anchored_norm(Complexes z, const Anchor& /*anchor*/) { return norm(z); }
ESCAPADE_INLINE Doubles anchored_norm(Wide z, const Anchor& anchor) {
  return norm(in_units(z, Doubles(anchor.e)));
}

/// |X + d| - |X|
ESCAPADE_INLINE Doubles fold_difference(Doubles part, Doubles d) {
  const Doubles along = times_sign(d, part);
  return max(along, mul_sub(abs(part), Doubles(-2.0), along));
}

ESCAPADE_INLINE Complexes fold_difference(const Anchor& anchor, Complexes dz) {
  return {fold_difference(Doubles(anchor.x), dz.x), fold_difference(Doubles(anchor.y), dz.y)};
}

ESCAPADE_INLINE Wide fold_difference(const Anchor& anchor, Wide dz) {
  const auto part = [&](WideReal p) {
    return Doubles(p.mantissa) * power_of_two(Doubles(p.exponent) - dz.e);
  };
  return {
      {fold_difference(part(anchor.part_x), dz.m.x), fold_difference(part(anchor.part_y), dz.m.y)},
      dz.e};
}

/// z² + c alone, which is most deep zooms.
struct SquareStep {
  static constexpr bool kGeneral = false;

  explicit SquareStep(const PerturbationJob& /*job*/) {}

  /// Takes z = Z + dz too, which the caller needs for its tests.
  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number difference(const Anchor& anchor, Number dz, Number z) const {
    return dz * (anchor.value<Number>() + z);
  }

  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number next(const Anchor& anchor, Number dz, Number z,
                                            Number dc) const {
    return multiply_add(dz, anchor.value<Number>() + z, dc);
  }
};

/// Any built-in family, at any whole power.
struct GeneralStep {
  static constexpr bool kGeneral = true;

  explicit GeneralStep(const PerturbationJob& job)
      : family(job.family), power(static_cast<unsigned>(job.power)) {}

  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number difference(const Anchor& anchor, Number dz, Number z) const {
    Number reference = anchor.value<Number>();
    if (family == Family::burning_ship) dz = fold_difference(anchor, dz);
    if (family == Family::tricorn) mantissa(dz) = conj(mantissa(dz));
    reference = reflect(reference, reference);
    z = reflect(z, z);
    return power == 2 ? dz * (reference + z) : power_difference(reference, dz, z);
  }

  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number next(const Anchor& anchor, Number dz, Number z,
                                            Number dc) const {
    return difference(anchor, dz, z) + dc;
  }

  /// The step's derivative at z, applied to a tangent.
  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number push_forward(Number z, Number tangent) const {
    Number result = reflect(tangent, z);
    mantissa(result) = mantissa(result) * Doubles(static_cast<double>(power));
    Number factor = reflect(z, z);
    for (unsigned rest = power - 1; rest > 1; rest /= 2) {
      if (rest % 2 != 0) result = result * factor;
      factor = normalise(factor * factor);
    }
    return result * factor;
  }

  /// Does to `a` what the family does to `z` before the power.
  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number reflect(Number a, Number z) const {
    if (family == Family::burning_ship) mantissa(a) = fold_like(mantissa(a), mantissa(z));
    if (family == Family::tricorn) mantissa(a) = conj(mantissa(a));
    return a;
  }

  /// z^p - Z^p, by z^2k - Z^2k = (z^k - Z^k)(z^k + Z^k) and z^(k+1) - Z^(k+1) = (z^k - Z^k)z +
  /// Z^k·dz.
  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number power_difference(Number reference, Number dz,
                                                        Number z) const {
    Number result = dz;
    Number reference_k = reference;
    Number z_k = z;
    for (int bit = 30 - __builtin_clz(power); bit >= 0; --bit) {
      result = result * (z_k + reference_k);
      reference_k = reference_k * reference_k;
      const bool odd = ((power >> bit) & 1) != 0;
      if (odd) result = multiply_add(result, z, reference_k * dz);
      if (bit == 0) break;
      result = normalise(result);
      reference_k = normalise(odd ? reference_k * reference : reference_k);
      z_k = normalise(odd ? z_k * z_k * z : z_k * z_k);
    }
    return result;
  }

  Family family;
  unsigned power;
};

}  // namespace esc::ESCAPADE_ISA
