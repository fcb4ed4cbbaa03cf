#include "support/plain_loops.hpp"

#include <cmath>

#include "base/big_float.hpp"
#include "render/precision.hpp"

namespace esc::test {
namespace {

template <class T>
std::int64_t plain_count(std::complex<T> z, std::complex<T> c, const Fractal& fractal, bool fused) {
  const auto mul_add = [fused](T a, T b, T sum) {
    return fused ? std::fma(a, b, sum) : a * b + sum;
  };
  const auto limit = static_cast<T>(std::pow(fractal.bailout.value_or(0), 2));
  T x = z.real();
  T y = z.imag();
  for (std::int64_t n = 0; n <= fractal.max_iter.value_or(0); ++n) {
    if (!(mul_add(x, x, y * y) <= limit)) return n;
    const T t = mul_add(-y, y, c.real());
    y = mul_add(x + x, y, c.imag());
    x = mul_add(x, x, t);
  }
  return -1;
}

}  // namespace

Counts plain_counts(const Scene& scene, bool fused) {
  const Fractal& fractal = scene.fractal;
  Counts counts;
  for (const std::complex<double> point : points_of(scene)) {
    const std::complex<double> z = fractal.julia ? point : 0;
    const std::complex<double> c = fractal.julia ? to_complex(*fractal.julia) : point;
    counts.push_back(
        scene.precision == Precision::f32
            ? plain_count(std::complex<float>(z), std::complex<float>(c), fractal, fused)
            : plain_count(z, c, fractal, fused));
  }
  return counts;
}

// The names in brackets are also macros, which would not take a BigFloat.
std::int64_t exact_count(const Scene& scene, double column, double row) {
  const Fractal& fractal = scene.fractal;
  const Frame frame = frame_of(scene);
  const auto power = static_cast<int>(fractal.power);
  // Passing 0 raises the distance between a Julia set's points to the power.
  const std::int64_t bits = 192 + std::abs(frame.exponent) * (fractal.julia ? power : 1);
  const double u = frame.u(column);
  const double v = frame.v(row);
  BigFloat x(frame.center.re, bits);
  BigFloat y(frame.center.im, bits);
  mpfr_add(x, x, BigFloat(FloatExp(frame.x(u, v), frame.exponent), bits), MPFR_RNDN);
  mpfr_add(y, y, BigFloat(FloatExp(frame.y(u, v), frame.exponent), bits), MPFR_RNDN);
  BigFloat cx(fractal.julia.value_or(DecimalComplex{}).re, bits);
  BigFloat cy(fractal.julia.value_or(DecimalComplex{}).im, bits);
  if (!fractal.julia) {
    mpfr_swap(x, cx);
    mpfr_swap(y, cy);
  }
  BigFloat px(bits);
  BigFloat py(bits);
  BigFloat s(bits);
  BigFloat t(bits);
  const double limit = std::pow(fractal.bailout.value_or(0), 2);
  for (std::int64_t n = 0; n <= fractal.max_iter.value_or(0); ++n) {
    if (std::hypot(mpfr_get_d(x, MPFR_RNDN), mpfr_get_d(y, MPFR_RNDN)) > 0.99 * std::sqrt(limit)) {
      mpfr_fmma(t, x, x, y, y, MPFR_RNDN);
      if (mpfr_cmp_d(t, limit) > 0) return n;
    }
    if (fractal.formulas.front() == "tricorn") mpfr_neg(y, y, MPFR_RNDN);
    if (fractal.formulas.front() == "burning-ship") {
      (mpfr_abs)(x, x, MPFR_RNDN);
      (mpfr_abs)(y, y, MPFR_RNDN);
    }
    (mpfr_set)(px, x, MPFR_RNDN);
    (mpfr_set)(py, y, MPFR_RNDN);
    for (int k = 1; k < power; ++k) {
      mpfr_mul(s, px, y, MPFR_RNDN);
      mpfr_mul(t, py, y, MPFR_RNDN);
      mpfr_fms(px, px, x, t, MPFR_RNDN);
      mpfr_fma(py, py, x, s, MPFR_RNDN);
    }
    mpfr_add(x, px, cx, MPFR_RNDN);
    mpfr_add(y, py, cy, MPFR_RNDN);
  }
  return -1;
}

}  // namespace esc::test
