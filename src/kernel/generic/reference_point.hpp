// The values of a reference orbit, as the perturbation kernel takes them.
#pragma once

#include "base/check.hpp"
#include "kernel/generic/wide.hpp"

namespace esc::ESCAPADE_ISA {

/// A point that comes this much nearer to 0 than the reference, in |z|², must leave it
/// (Pauldelbrot's criterion). Its next dz is z^power - Z^power, and only the first term tells it
/// from its neighbours. That term may lose 20 bits to the second, so the higher the power, the
/// nearer to 1 the ratio: 2^-20 for squares, and 0.65 at a power of 64.
inline double glitch_ratio_at(int power) { return __builtin_exp2(-40.0 / power); }

/// A norm above this share of the limit may be on either side of it, after rounding.
constexpr double kNearLimit = 1 - 0x1p-30;

/// A value of the reference orbit, prepared for one kind of number.
struct ReferencePoint {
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
ESCAPADE_INLINE void load_reference_point(ReferencePoint& reference, const ReferenceView& orbit,
                                          int index, double ratio) {
  ESCAPADE_CHECK(index >= 0 && index <= orbit.last);
  const OrbitPoint point = orbit.points[index];
  if constexpr (kIsWide<Number>) {
    const auto widen = [](double v) {
      return WideReal{v * power_of_two(-exponent_of(v)), exponent_of(v)};
    };
    const FinePoint* fine = point.x == 0 || point.y == 0 ? find_fine_point(orbit, index) : nullptr;
    const WideReal x = fine != nullptr ? fine->x : widen(point.x);
    const WideReal y = fine != nullptr ? fine->y : widen(point.y);
    reference.part_x = x;
    reference.part_y = y;
    reference.e = x.exponent > y.exponent ? x.exponent : y.exponent;
    reference.x = x.mantissa * power_of_two(x.exponent - reference.e);
    reference.y = y.mantissa * power_of_two(y.exponent - reference.e);
  } else {
    reference.x = point.x;
    reference.y = point.y;
  }
  reference.glitch_norm = (reference.x * reference.x + reference.y * reference.y) * ratio;
}

/// |z|² in the units of the reference's glitch_norm.
ESCAPADE_INLINE Doubles relative_norm(Complexes z, const ReferencePoint& /*reference*/) {
  return norm(z);
}
ESCAPADE_INLINE Doubles relative_norm(Wide z, const ReferencePoint& reference) {
  return norm(in_units(z, Doubles(reference.e)));
}

}  // namespace esc::ESCAPADE_ISA
