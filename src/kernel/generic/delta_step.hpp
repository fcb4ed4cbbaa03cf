// One step of a point's difference dz from the reference orbit Z: f(Z + dz) - f(Z).
//
// At depth dz is far below the rounding of Z, so the subtraction has to be done on paper, until
// every term has dz as a factor:
//
//     square   (Z + dz)² - Z²  = dz·(Z + z), with z = Z + dz
//     fold     |X + d| - |X|   = ±d if X + d has the sign of X, and otherwise ∓(2X + d)
//     conj     conj(dz)
//     power    z^p - Z^p       = dz·S(p), where S(p) = z^(p-1) + z^(p-2)·Z + ... + Z^(p-1)
//
// S follows the bits of p, as S(2k) = S(k)·(z^k + Z^k) and S(k+1) = S(k)·z + Z^k.
// For small powers it is quicker as a polynomial in dz: S(3) = (dz + 3Z)·dz + 3Z². At large ones
// the binomial coefficients would cancel.
#pragma once

#include "kernel/generic/polynomial_step.hpp"
#include "kernel/generic/reference_point.hpp"

namespace esc::ESCAPADE_ISA {

/// |X + d| - |X|
ESCAPADE_INLINE Doubles fold_difference(Doubles part, Doubles d) {
  const Doubles along = times_sign(d, part);
  return max(along, mul_sub(abs(part), Doubles(-2.0), along));
}

/// Z in the units of dz, where even a part that is tiny beside the other shows.
ESCAPADE_INLINE Complexes beside(const ReferencePoint& reference, Wide dz) {
  const auto part = [&](WideReal p) {
    return Doubles(p.mantissa) * power_of_two(Doubles(p.exponent) - dz.e);
  };
  return {part(reference.part_x), part(reference.part_y)};
}

ESCAPADE_INLINE Complexes beside(const ReferencePoint& reference, Complexes /*dz*/) {
  return reference.value<Complexes>();
}

template <class Number>
ESCAPADE_INLINE Number fold_difference(const ReferencePoint& reference, Number dz) {
  const Complexes base = beside(reference, dz);
  Complexes& d = mantissa(dz);
  d = {fold_difference(base.x, d.x), fold_difference(base.y, d.y)};
  return dz;
}

constexpr unsigned kLargestExpandedPower = 5;

/// Whether S(power) is taken as a polynomial in dz.
ESCAPADE_INLINE constexpr bool is_expanded(unsigned power) {
  return power > 2 && power <= kLargestExpandedPower;
}

ESCAPADE_INLINE constexpr double binomial(unsigned n, unsigned k) {
  constexpr double kFactorials[kLargestExpandedPower + 1]{1, 1, 2, 6, 24, 120};
  return kFactorials[n] / (kFactorials[k] * kFactorials[n - k]);
}

/// Whether dc is added within the last product. It is part of how pictures are rounded.
ESCAPADE_INLINE constexpr bool fuses_sum(Family family, unsigned power) {
  return family == Family::mandelbrot || power != 2;
}

/// z² + c alone, which is most deep zooms. What it follows is known to the compiler.
template <int Axes, bool HasStatistic>
struct SquareStep {
  static constexpr bool kGeneral = false;

  explicit SquareStep(const PerturbationJob& /*job*/) {}

  [[nodiscard]] ESCAPADE_INLINE static constexpr int axes() { return Axes; }
  [[nodiscard]] ESCAPADE_INLINE static constexpr bool has_statistic() { return HasStatistic; }

  /// Takes z = Z + dz too, which the caller needs for its tests.
  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number difference(const ReferencePoint& reference, Number dz,
                                                  Number z) const {
    return dz * (reference.value<Number>() + z);
  }

  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number next(const ReferencePoint& reference, Number dz, Number z,
                                            Number dc) const {
    return multiply_add(dz, reference.value<Number>() + z, dc);
  }

  /// The step's derivative at z is this factor, after `reflect_tangent`.
  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number derivative(Number z) const {
    mantissa(z) = mantissa(z) + mantissa(z);
    return z;
  }

  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number reflect_tangent(Number a,
                                                       const ReferencePoint& /*reference*/,
                                                       Number /*dz*/) const {
    return a;
  }
};

/// Any built-in family, at any whole power. untested_steps.cpp must round just as this does.
struct GeneralStep {
  static constexpr bool kGeneral = true;

  explicit GeneralStep(const PerturbationJob& job)
      : family_(job.family),
        power_(static_cast<unsigned>(job.power)),
        axes_(job.derivative ? axes_of(job.family) : 0),
        has_statistic_(job.statistic != Statistic::none) {}

  [[nodiscard]] ESCAPADE_INLINE int axes() const { return axes_; }
  [[nodiscard]] ESCAPADE_INLINE bool has_statistic() const { return has_statistic_; }

  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number difference(const ReferencePoint& reference, Number dz,
                                                  Number z) const {
    const Number reflected = reflect_difference(reference, dz);
    return reflected * power_sum(reference, z, reflected);
  }

  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number next(const ReferencePoint& reference, Number dz, Number z,
                                            Number dc) const {
    const Number reflected = reflect_difference(reference, dz);
    const Number sum = power_sum(reference, z, reflected);
    return fuses_sum(family_, power_) ? multiply_add(reflected, sum, dc) : reflected * sum + dc;
  }

  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number derivative(Number z) const {
    const Number base = reflect(z, z);
    Number result = base;
    for (int bit = 30 - __builtin_clz(power_ - 1); bit >= 0; --bit) {
      result = square(result);
      result = normalise((((power_ - 1) >> bit) & 1) != 0 ? result * base : result);
    }
    mantissa(result) = mantissa(result) * Doubles(static_cast<double>(power_));
    return result;
  }

  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number reflect_tangent(Number a, const ReferencePoint& reference,
                                                       Number dz) const {
    // A Wide z loses the sign of a part that is tiny beside the other.
    mantissa(dz) = beside(reference, dz) + mantissa(dz);
    return reflect(a, dz);
  }

 private:
  /// Does to `a` what the family does to `z` before the power.
  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number reflect(Number a, Number z) const {
    if (family_ == Family::burning_ship) mantissa(a) = fold_like(mantissa(a), mantissa(z));
    if (family_ == Family::tricorn) mantissa(a) = conj(mantissa(a));
    return a;
  }

  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number reflect_difference(const ReferencePoint& reference,
                                                          Number dz) const {
    return family_ == Family::burning_ship ? fold_difference(reference, dz) : reflect(dz, dz);
  }

  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number expanded_sum(Number base, Number dz) const {
    const auto term = [&](Number base_k, unsigned k) __attribute__((always_inline)) {
      mantissa(base_k) = mantissa(base_k) * Doubles(binomial(power_, k));
      return base_k;
    };
    Number sum = term(base, 1) + dz;
    Number base_k = base;
    for (unsigned k = 2; k < power_; ++k) {
      base_k = base_k * base;
      sum = multiply_add(sum, dz, term(base_k, k));
    }
    return sum;
  }

  /// S(power), of the reflected z and Z. `dz` is reflected already.
  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number power_sum(const ReferencePoint& reference, Number z,
                                                 Number dz) const {
    const Number base = reflect(reference.value<Number>(), reference.value<Number>());
    if (is_expanded(power_)) return expanded_sum(base, dz);
    z = reflect(z, z);
    Number sum = base + z;
    if (power_ == 2) return sum;
    Number base_k = base;
    Number z_k = z;
    for (int bit = 30 - __builtin_clz(power_);; --bit) {
      base_k = square(base_k);
      const bool odd = ((power_ >> bit) & 1) != 0;
      if (odd) sum = multiply_add(sum, z, base_k);
      if (bit == 0) return sum;
      base_k = normalise(odd ? base_k * base : base_k);
      z_k = normalise(odd ? square(z_k) * z : square(z_k));
      sum = normalise(sum * (z_k + base_k));
    }
  }

  Family family_;
  unsigned power_;
  int axes_;
  bool has_statistic_;
};

}  // namespace esc::ESCAPADE_ISA
