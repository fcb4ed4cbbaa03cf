// MPFR's names are in brackets where its macro of that name would not take a BigFloat.
#include "base/big_complex.hpp"

#include <initializer_list>

namespace esc {

BigComplex::BigComplex(std::complex<double> value) : BigComplex(53) {
  mpfr_set_d(x, value.real(), MPFR_RNDN);
  mpfr_set_d(y, value.imag(), MPFR_RNDN);
}

void BigComplex::round_to(std::int64_t bits) {
  for (BigFloat* number : {&x, &y, &s_, &t_}) mpfr_prec_round(*number, bits, MPFR_RNDN);
}

void BigComplex::assign(const BigComplex& other) {
  (mpfr_set)(x, other.x, MPFR_RNDN);
  (mpfr_set)(y, other.y, MPFR_RNDN);
}

void BigComplex::swap(BigComplex& other) noexcept {
  mpfr_swap(x, other.x);
  mpfr_swap(y, other.y);
}

void BigComplex::add(const BigComplex& other) {
  mpfr_add(x, x, other.x, MPFR_RNDN);
  mpfr_add(y, y, other.y, MPFR_RNDN);
}

void BigComplex::subtract(const BigComplex& other) {
  mpfr_sub(x, x, other.x, MPFR_RNDN);
  mpfr_sub(y, y, other.y, MPFR_RNDN);
}

void BigComplex::multiply(const BigComplex& other) {
  mpfr_mul(s_, y, other.y, MPFR_RNDN);
  mpfr_mul(t_, x, other.y, MPFR_RNDN);
  mpfr_mul(x, x, other.x, MPFR_RNDN);
  mpfr_mul(y, y, other.x, MPFR_RNDN);
  mpfr_sub(x, x, s_, MPFR_RNDN);
  mpfr_add(y, y, t_, MPFR_RNDN);
}

void BigComplex::scale(const BigComplex& real) {
  // A square's derivative doubles at every step, which needs only a change of exponent.
  if ((mpfr_sgn)(real.x) > 0 && mpfr_min_prec(real.x) == 1) {
    const mpfr_exp_t shift = (mpfr_get_exp)(real.x) - 1;
    for (BigFloat* part : {&x, &y}) (mpfr_mul_2si)(*part, *part, shift, MPFR_RNDN);
    return;
  }
  mpfr_mul(y, y, real.x, MPFR_RNDN);
  mpfr_mul(x, x, real.x, MPFR_RNDN);
}

void BigComplex::square() {
  // Two products, where x² - y² would make three.
  mpfr_add(s_, x, y, MPFR_RNDN);
  mpfr_sub(t_, x, y, MPFR_RNDN);
  mpfr_mul(y, x, y, MPFR_RNDN);
  (mpfr_mul_2ui)(y, y, 1, MPFR_RNDN);
  mpfr_mul(x, s_, t_, MPFR_RNDN);
}

void BigComplex::negate() {
  mpfr_neg(x, x, MPFR_RNDN);
  conjugate();
}

void BigComplex::conjugate() { mpfr_neg(y, y, MPFR_RNDN); }

void BigComplex::fold_like(const BigComplex& other) {
  if ((mpfr_sgn)(other.x) < 0) mpfr_neg(x, x, MPFR_RNDN);
  if ((mpfr_sgn)(other.y) < 0) mpfr_neg(y, y, MPFR_RNDN);
}

void BigComplex::keep_real() { mpfr_set_zero(y, 1); }

void BigComplex::keep_imaginary() {
  mpfr_swap(x, y);
  keep_real();
}

void BigComplex::keep_greater(const BigComplex& other) {
  mpfr_max(x, x, other.x, MPFR_RNDN);
  mpfr_max(y, y, other.y, MPFR_RNDN);
}

void BigComplex::clear() {
  mpfr_set_zero(x, 1);
  keep_real();
}

void BigComplex::divide(const BigComplex& other) {
  mpfr_fmma(s_, other.x, other.x, other.y, other.y, MPFR_RNDN);
  mpfr_fmma(t_, x, other.x, y, other.y, MPFR_RNDN);
  mpfr_fmms(y, y, other.x, x, other.y, MPFR_RNDN);
  mpfr_div(x, t_, s_, MPFR_RNDN);
  mpfr_div(y, y, s_, MPFR_RNDN);
}

void BigComplex::keep_modulus() {
  mpfr_fmma(s_, x, x, y, y, MPFR_RNDN);
  mpfr_sqrt(x, s_, MPFR_RNDN);
  keep_real();
}

bool BigComplex::solve(const BigComplex& along_x, const BigComplex& along_y,
                       const BigComplex& image) {
  // Cramer's rule.
  mpfr_fmms(s_, along_x.x, along_y.y, along_y.x, along_x.y, MPFR_RNDN);
  mpfr_fmms(x, along_y.y, image.x, along_y.x, image.y, MPFR_RNDN);
  mpfr_fmms(y, along_x.x, image.y, along_x.y, image.x, MPFR_RNDN);
  mpfr_div(x, x, s_, MPFR_RNDN);
  mpfr_div(y, y, s_, MPFR_RNDN);
  return is_finite();
}

FloatExp BigComplex::excess_over(double radius) const {
  const std::int64_t bits = 2 * (mpfr_get_prec)(x) + 128;
  BigFloat sum(bits);
  BigFloat term(FloatExp(radius), bits);
  mpfr_sqr(term, term, MPFR_RNDN);
  // The larger part cancels first, so that the smaller one's square is not rounded away.
  const bool x_larger = mpfr_cmpabs(x, y) > 0;
  mpfr_sqr(sum, x_larger ? x : y, MPFR_RNDN);
  mpfr_sub(sum, sum, term, MPFR_RNDN);
  mpfr_sqr(term, x_larger ? y : x, MPFR_RNDN);
  mpfr_add(sum, sum, term, MPFR_RNDN);
  return sum.to_float_exp();
}

}  // namespace esc
