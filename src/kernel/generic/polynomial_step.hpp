// A step of a named formula, f(z)^power + c, and of its derivatives. Each function takes several
// batches side by side, so that a loop over the power's bits is paid for once.
#pragma once

#include "kernel/generic/complex.hpp"
#include "kernel/jobs.hpp"

namespace esc::ESCAPADE_ISA {

/// Stands for a power that is known only at run time.
constexpr int kAnyPower = 0;

/// How many derivatives give a slope. A holomorphic formula's second is its first, turned.
ESCAPADE_INLINE constexpr int axes_of(Family family) {
  return family == Family::mandelbrot ? 1 : 2;
}

/// Does to `a` what the family does to `z` before the power.
template <Family TheFamily, class C>
ESCAPADE_INLINE C reflect(C a, [[maybe_unused]] C z) {
  if constexpr (TheFamily == Family::burning_ship) return fold_like(a, z);
  return TheFamily == Family::tricorn ? conj(a) : a;
}

template <Family TheFamily, class C>
ESCAPADE_INLINE C reflect(C z) {
  if constexpr (TheFamily == Family::burning_ship) return fold(z);
  return TheFamily == Family::tricorn ? conj(z) : z;
}

/// Takes `base` through the bits of `power` from the second highest down to bit `lowest`.
template <class C, int N>
ESCAPADE_INLINE void raise(C (&result)[N], const C (&base)[N], unsigned power, int lowest) {
  ESCAPADE_UNROLL for (int k = 0; k < N; ++k) result[k] = base[k];
  for (int bit = 30 - __builtin_clz(power); bit >= lowest; --bit) {
    ESCAPADE_UNROLL for (C& value : result) value = square(value);
    if (((power >> bit) & 1) == 0) continue;
    ESCAPADE_UNROLL for (int k = 0; k < N; ++k) result[k] = result[k] * base[k];
  }
}

/// power · base^(power - 1)
template <int Power, int N>
ESCAPADE_INLINE void differentiate_power(Complexes (&result)[N], const Complexes (&base)[N],
                                         unsigned power) {
  raise(result, base, Power == kAnyPower ? power - 1 : Power - 1, 0);
  ESCAPADE_UNROLL for (Complexes& value : result) {
    value = Power == 2 ? value + value
                       : value * Doubles(Power == kAnyPower ? static_cast<double>(power) : Power);
  }
}

/// factor·tangent, plus the move of c by `pixel` along the axis.
ESCAPADE_INLINE Complexes next_tangent(Complexes factor, Complexes tangent, int axis,
                                       Doubles pixel) {
  if (axis == 0) {
    const Doubles x = in_register(neg_mul_add(factor.y, tangent.y, pixel));
    const Doubles y = in_register(mul_add(factor.x, tangent.y, factor.y * tangent.x));
    return {in_register(mul_add(factor.x, tangent.x, x)), y};
  }
  const Doubles y = in_register(mul_add(factor.y, tangent.x, pixel));
  const Doubles x = in_register(mul_sub(factor.x, tangent.x, factor.y * tangent.y));
  return {x, in_register(mul_add(factor.x, tangent.y, y))};
}

/// A batch of points: z, and then its derivatives along `Axes` axes.
template <class V, int Axes>
struct Orbit {
  [[nodiscard]] ESCAPADE_INLINE Complex<V> z() const { return part[0]; }

  Complex<V> part[1 + Axes];
};

template <Family TheFamily, int Power, class V, int Axes, int N>
ESCAPADE_INLINE void polynomial_step(Orbit<V, Axes> (&orbits)[N], const Complex<V> (&c)[N],
                                     unsigned power, [[maybe_unused]] V pixel) {
  Complex<V> base[N];
  ESCAPADE_UNROLL for (int k = 0; k < N; ++k) base[k] = reflect<TheFamily>(orbits[k].z());
  if constexpr (Axes > 0) {
    Complexes factor[N];
    differentiate_power<Power>(factor, base, power);
    ESCAPADE_UNROLL for (int k = 0; k < N; ++k) {
      ESCAPADE_UNROLL for (int axis = 0; axis < Axes; ++axis) {
        Complexes& tangent = orbits[k].part[1 + axis];
        tangent = next_tangent(factor[k], reflect<TheFamily>(tangent, orbits[k].z()), axis, pixel);
      }
    }
  }
  // The last product is fused with the sum.
  Complex<V> half[N];
  raise(half, base, Power == kAnyPower ? power : Power, 1);
  if (Power == kAnyPower ? power % 2 == 0 : Power == 2) {
    ESCAPADE_UNROLL for (int k = 0; k < N; ++k) orbits[k].part[0] = square_add(half[k], c[k]);
  } else {
    ESCAPADE_UNROLL for (int k = 0; k < N; ++k) orbits[k].part[0] =
        multiply_add(square(half[k]), base[k], c[k]);
  }
}

/// Calls `run.template operator()<Family, Power>()` with the template arguments for a formula.
template <class Run>
ESCAPADE_INLINE auto with_formula(Family family, int power, Run run) {
  if (family == Family::burning_ship) {
    return power == 2 ? run.template operator()<Family::burning_ship, 2>()
                      : run.template operator()<Family::burning_ship, kAnyPower>();
  }
  if (family == Family::tricorn) {
    return power == 2 ? run.template operator()<Family::tricorn, 2>()
                      : run.template operator()<Family::tricorn, kAnyPower>();
  }
  // Cubes of the other families are too rare to be worth a kernel of their own.
  if (power == 3) return run.template operator()<Family::mandelbrot, 3>();
  return power == 2 ? run.template operator()<Family::mandelbrot, 2>()
                    : run.template operator()<Family::mandelbrot, kAnyPower>();
}

}  // namespace esc::ESCAPADE_ISA
