// MPFR's names are in brackets where its macro of that name would not take a BigFloat.
#include "deep/big_complex.hpp"

#include <bit>
#include <initializer_list>

namespace esc {

void BigComplex::round_to(std::int64_t bits) {
  for (BigFloat* number : {&x, &y, &s_, &t_}) mpfr_prec_round(*number, bits, MPFR_RNDN);
}

void BigComplex::assign(const BigComplex& other) {
  (mpfr_set)(x, other.x, MPFR_RNDN);
  (mpfr_set)(y, other.y, MPFR_RNDN);
}

void BigComplex::add(const BigComplex& other) {
  mpfr_add(x, x, other.x, MPFR_RNDN);
  mpfr_add(y, y, other.y, MPFR_RNDN);
}

void BigComplex::multiply(const BigComplex& other) {
  mpfr_mul(s_, y, other.y, MPFR_RNDN);
  mpfr_mul(t_, x, other.y, MPFR_RNDN);
  mpfr_mul(x, x, other.x, MPFR_RNDN);
  mpfr_mul(y, y, other.x, MPFR_RNDN);
  mpfr_sub(x, x, s_, MPFR_RNDN);
  mpfr_add(y, y, t_, MPFR_RNDN);
}

void BigComplex::square() {
  // Two products, where x² - y² would make three.
  mpfr_add(s_, x, y, MPFR_RNDN);
  mpfr_sub(t_, x, y, MPFR_RNDN);
  mpfr_mul(y, x, y, MPFR_RNDN);
  (mpfr_mul_2ui)(y, y, 1, MPFR_RNDN);
  mpfr_mul(x, s_, t_, MPFR_RNDN);
}

void BigComplex::raise(unsigned power, BigComplex& base) {
  if (!std::has_single_bit(power)) base.assign(*this);
  for (unsigned bit = std::bit_floor(power) / 2; bit != 0; bit /= 2) {
    square();
    if ((power & bit) != 0) multiply(base);
  }
}

void BigComplex::reflect_like(Family family, const BigComplex& z) {
  const bool folds = family == Family::burning_ship;
  if (folds && (mpfr_sgn)(z.x) < 0) mpfr_neg(x, x, MPFR_RNDN);
  if ((folds && (mpfr_sgn)(z.y) < 0) || family == Family::tricorn) mpfr_neg(y, y, MPFR_RNDN);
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

void BigOrbit::step(std::int64_t bits) {
  if (bits != bits_) {
    z_.round_to(bits);
    base_.round_to(bits);
    bits_ = bits;
  }
  z_.reflect_like(polynomial_.family, z_);
  z_.raise(static_cast<unsigned>(polynomial_.power), base_);
  z_.add(c_);
}

}  // namespace esc
