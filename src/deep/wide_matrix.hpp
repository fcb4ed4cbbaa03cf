// Derivatives along an orbit. They are real 2×2 matrices, since folding is not complex-analytic,
// and have an exponent of their own.
#pragma once

#include <algorithm>
#include <cmath>

#include "base/wide_complex.hpp"
#include "kernel/jobs.hpp"

namespace esc {

/// Sizes are compared by their logarithms to base 2. This stands for the logarithm of zero: it is
/// finite, so that it can be added to, and lower than any other.
constexpr double kLogOfZero = static_cast<double>(FloatExp::kZeroExponent);

constexpr WideMatrix kIdentity{1, 0, 0, 1, 0};
constexpr WideMatrix kZeroMatrix{0, 0, 0, 0, kLogOfZero};

inline double pow2(double whole) { return pow2(static_cast<std::int64_t>(whole)); }

/// Brings the largest entry into [1, 2).
inline WideMatrix normalise(const WideMatrix& m) {
  const double largest =
      std::max(std::max(std::abs(m.xx), std::abs(m.xy)), std::max(std::abs(m.yx), std::abs(m.yy)));
  const std::int64_t e = binary_exponent(largest);
  if (e == -1023 || m.exponent < kLogOfZero / 2) return kZeroMatrix;
  const double factor = pow2(-e);
  return {m.xx * factor, m.xy * factor, m.yx * factor, m.yy * factor,
          m.exponent + static_cast<double>(e)};
}

/// Of samples that are about 2^spacing apart in every direction.
inline WideMatrix spacing_matrix(double spacing) {
  return normalise({1, 0, 0, 1, std::floor(spacing)});
}

inline WideReal to_wide_real(FloatExp value) {
  return {value.mantissa, static_cast<double>(value.exponent)};
}

inline FloatExp to_float_exp(WideReal value) {
  return {value.mantissa, static_cast<std::int64_t>(value.exponent)};
}

inline WideMatrix operator*(const WideMatrix& a, const WideMatrix& b) {
  return normalise({a.xx * b.xx + a.xy * b.yx, a.xx * b.xy + a.xy * b.yy, a.yx * b.xx + a.yy * b.yx,
                    a.yx * b.xy + a.yy * b.yy, a.exponent + b.exponent});
}

inline WideMatrix operator+(const WideMatrix& a, const WideMatrix& b) {
  if (a.exponent > b.exponent + 60) return a;
  const double e = std::max(a.exponent, b.exponent);
  const double s = pow2(a.exponent - e);
  const double t = pow2(b.exponent - e);
  return normalise(
      {a.xx * s + b.xx * t, a.xy * s + b.xy * t, a.yx * s + b.yx * t, a.yy * s + b.yy * t, e});
}

/// About log2 of the least factor by which the matrix lengthens any vector; kLogOfZero if it is so
/// skewed that rounding hides that.
inline double least_stretch(const WideMatrix& m) {
  const std::int64_t e = binary_exponent(m.xx * m.yy - m.xy * m.yx);
  return e < -40 ? kLogOfZero : m.exponent + static_cast<double>(e) - 1;
}

/// log2 of the mean factor by which it lengthens vectors.
inline double mean_stretch(const WideMatrix& m) {
  return m.exponent + std::log2(std::max(std::abs(m.xx * m.yy - m.xy * m.yx), 0x1p-106)) / 2;
}

inline WideMatrix inverse(const WideMatrix& m) {
  const double determinant = m.xx * m.yy - m.xy * m.yx;
  const double factor = 1 / (determinant != 0 ? determinant : 0x1p-106);
  return normalise({m.yy * factor, -m.xy * factor, -m.yx * factor, m.xx * factor, -m.exponent});
}

inline WidePoint operator*(const WideMatrix& m, WidePoint z) {
  const FloatExp scale(1, static_cast<std::int64_t>(m.exponent));
  return {(z.x * m.xx + z.y * m.xy) * scale, (z.x * m.yx + z.y * m.yy) * scale};
}

}  // namespace esc
