// A double with an exponent of its own, for sizes beyond 1e±308.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace esc {

/// 2^e, or 0 below the range of normal doubles and infinity above it.
inline double pow2(std::int64_t e) {
  return std::bit_cast<double>(std::clamp<std::int64_t>(e + 1023, 0, 2047) << 52);
}

/// The e with 2^e <= |x| < 2^(e+1), for a normal x.
inline std::int64_t binary_exponent(double x) {
  return ((std::bit_cast<std::int64_t>(x) >> 52) & 2047) - 1023;
}

/// mantissa · 2^exponent, with the mantissa's magnitude in [1, 2), or zero.
struct FloatExp {
  /// So low that zero loses every comparison of exponents, yet safe to add to itself.
  static constexpr std::int64_t kZeroExponent = -(std::int64_t{1} << 40);

  double mantissa = 0;
  std::int64_t exponent = kZeroExponent;

  FloatExp() = default;
  /// `value` must be finite; a subnormal one counts as zero.
  FloatExp(double value, std::int64_t scale = 0) {  // NOLINT(google-explicit-constructor)
    const std::int64_t e = binary_exponent(value);
    if (e == -1023) return;
    mantissa = std::bit_cast<double>(std::bit_cast<std::int64_t>(value) - e * (1LL << 52));
    exponent = scale + e;
  }

  [[nodiscard]] double to_double() const { return mantissa * pow2(exponent); }
  /// The value in units of 2^scale.
  [[nodiscard]] double in_units(std::int64_t scale) const {
    return mantissa == 0 ? 0 : mantissa * pow2(exponent - scale);
  }
  /// Of the magnitude; about kZeroExponent for zero.
  [[nodiscard]] double log2() const {
    return static_cast<double>(exponent) + (mantissa == 0 ? 0 : std::log2(std::abs(mantissa)));
  }
  static FloatExp exp2(double power) {
    const double whole = std::floor(power);
    return {std::exp2(power - whole), static_cast<std::int64_t>(whole)};
  }

  friend FloatExp operator*(FloatExp a, FloatExp b) {
    return {a.mantissa * b.mantissa, a.exponent + b.exponent};
  }
  friend FloatExp operator/(FloatExp a, FloatExp b) {
    return {a.mantissa / b.mantissa, a.exponent - b.exponent};
  }
  friend FloatExp operator+(FloatExp a, FloatExp b) {
    const std::int64_t e = std::max(a.exponent, b.exponent);
    return {a.in_units(e) + b.in_units(e), e};
  }
  friend FloatExp operator-(FloatExp a) {
    a.mantissa = -a.mantissa;
    return a;
  }
  friend FloatExp operator-(FloatExp a, FloatExp b) { return a + -b; }
  friend bool operator<(FloatExp a, FloatExp b) { return (a - b).mantissa < 0; }
  friend bool operator>(FloatExp a, FloatExp b) { return b < a; }
  friend FloatExp abs(FloatExp a) { return a.mantissa < 0 ? -a : a; }
  friend FloatExp sqrt(FloatExp a) {
    return {std::sqrt(a.mantissa * ((a.exponent & 1) != 0 ? 2 : 1)), a.exponent >> 1};
  }
};

}  // namespace esc
