// Elementary functions of a BigComplex, from MPFR's real ones. Each part is accurate beside the
// larger part. Rounding both correctly would take without bound where one nearly vanishes.
#include "base/big_complex.hpp"

namespace esc {
namespace {

/// Reducing a larger angle would take more digits of pi than any orbit is worth.
constexpr mpfr_exp_t kLargestAngleExponent = 4096;

}  // namespace

void BigComplex::turn() {
  if ((mpfr_regular_p)(y) != 0 && (mpfr_get_exp)(y) > kLargestAngleExponent) mpfr_set_nan(y);
  mpfr_sin_cos(s_, t_, y, MPFR_RNDN);
}

void BigComplex::exp() {
  turn();
  mpfr_exp(x, x, MPFR_RNDN);
  mpfr_mul(y, x, s_, MPFR_RNDN);
  mpfr_mul(x, x, t_, MPFR_RNDN);
}

void BigComplex::log() {
  if ((mpfr_zero_p)(y) != 0) keep_real();
  mpfr_fmma(s_, x, x, y, y, MPFR_RNDN);
  mpfr_atan2(y, y, x, MPFR_RNDN);
  mpfr_log(x, s_, MPFR_RNDN);
  (mpfr_div_2ui)(x, x, 1, MPFR_RNDN);
}

void BigComplex::sqrt() {
  const bool is_left = (mpfr_sgn)(x) < 0;
  const bool is_below = (mpfr_sgn)(y) < 0;
  mpfr_fmma(s_, x, x, y, y, MPFR_RNDN);
  mpfr_sqrt(s_, s_, MPFR_RNDN);
  fold_like(*this);
  mpfr_add(x, x, s_, MPFR_RNDN);
  (mpfr_div_2ui)(x, x, 1, MPFR_RNDN);
  mpfr_sqrt(x, x, MPFR_RNDN);
  mpfr_div(y, y, x, MPFR_RNDN);
  (mpfr_div_2ui)(y, y, 1, MPFR_RNDN);
  if (is_left) mpfr_swap(x, y);
  if (is_below) conjugate();
}

void BigComplex::raise_to(const BigComplex& exponent) {
  if (is_zero()) {
    if ((mpfr_sgn)(exponent.x) <= 0) mpfr_set_d(x, exponent.is_zero() ? 1 : HUGE_VAL, MPFR_RNDN);
    return;
  }
  if (&exponent == this) return raise_to(BigComplex(exponent));
  // Powers such as 2.5 are the commonest, and a root is many times quicker than a logarithm.
  const double halves = 2 * mpfr_get_d(exponent.x, MPFR_RNDN);
  if (halves >= 1 && halves <= 32 && halves == std::floor(halves) &&
      mpfr_cmp_d(exponent.x, halves / 2) == 0 && (mpfr_zero_p)(exponent.y) != 0) {
    sqrt();
    const BigComplex root(*this);
    for (int k = 1; k < static_cast<int>(halves); ++k) multiply(root);
    return;
  }
  log();
  multiply(exponent);
  exp();
}

void BigComplex::hyperbolic(bool odd) {
  turn();
  // mpfr_sinh_cosh takes longer the smaller x is.
  odd ? mpfr_cosh(y, x, MPFR_RNDN) : mpfr_sinh(y, x, MPFR_RNDN);
  odd ? mpfr_sinh(x, x, MPFR_RNDN) : mpfr_cosh(x, x, MPFR_RNDN);
  mpfr_mul(x, x, t_, MPFR_RNDN);
  mpfr_mul(y, y, s_, MPFR_RNDN);
}

void BigComplex::sinh() { hyperbolic(true); }

void BigComplex::cosh() { hyperbolic(false); }

// Mirroring in the diagonal turns each hyperbolic function into its circular one.

void BigComplex::sin() {
  mpfr_swap(x, y);
  sinh();
  mpfr_swap(x, y);
}

void BigComplex::cos() {
  mpfr_swap(x, y);
  cosh();
  conjugate();
}

}  // namespace esc
