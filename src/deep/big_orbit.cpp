#include "deep/big_orbit.hpp"

#include <bit>
#include <initializer_list>

namespace esc {

BigOrbit::BigOrbit(Polynomial polynomial, const DecimalComplex& start, const DecimalComplex& c,
                   std::int64_t bits)
    : polynomial_(polynomial),
      bits_(bits),
      x_(start.re, bits),
      y_(start.im, bits),
      c_x_(c.re, bits),
      c_y_(c.im, bits),
      base_x_(bits),
      base_y_(bits),
      s_(bits),
      t_(bits) {}

void BigOrbit::step(std::int64_t bits) {
  if (bits != bits_) {
    for (BigFloat* number : {&x_, &y_, &base_x_, &base_y_, &s_, &t_})
      mpfr_prec_round(*number, bits, MPFR_RNDN);
    bits_ = bits;
  }
  if (polynomial_.family == Family::burning_ship) {
    (mpfr_abs)(x_, x_, MPFR_RNDN);
    (mpfr_abs)(y_, y_, MPFR_RNDN);
  } else if (polynomial_.family == Family::tricorn) {
    mpfr_neg(y_, y_, MPFR_RNDN);
  }
  const auto power = static_cast<unsigned>(polynomial_.power);
  if (!std::has_single_bit(power)) {
    (mpfr_set)(base_x_, x_, MPFR_RNDN);
    (mpfr_set)(base_y_, y_, MPFR_RNDN);
  }
  for (unsigned bit = std::bit_floor(power) / 2; bit != 0; bit /= 2) {
    square();
    if ((power & bit) != 0) multiply_by_base();
  }
  mpfr_add(x_, x_, c_x_, MPFR_RNDN);
  mpfr_add(y_, y_, c_y_, MPFR_RNDN);
}

void BigOrbit::square() {
  // Two products, where x² - y² would make three.
  mpfr_add(s_, x_, y_, MPFR_RNDN);
  mpfr_sub(t_, x_, y_, MPFR_RNDN);
  mpfr_mul(y_, x_, y_, MPFR_RNDN);
  (mpfr_mul_2ui)(y_, y_, 1, MPFR_RNDN);
  mpfr_mul(x_, s_, t_, MPFR_RNDN);
}

void BigOrbit::multiply_by_base() {
  mpfr_mul(s_, y_, base_y_, MPFR_RNDN);
  mpfr_mul(t_, x_, base_y_, MPFR_RNDN);
  mpfr_mul(x_, x_, base_x_, MPFR_RNDN);
  mpfr_mul(y_, y_, base_x_, MPFR_RNDN);
  mpfr_sub(x_, x_, s_, MPFR_RNDN);
  mpfr_add(y_, y_, t_, MPFR_RNDN);
}

FloatExp BigOrbit::excess_over(double radius) const {
  BigFloat sum(2 * bits_ + 128);
  BigFloat term(FloatExp(radius), 2 * bits_ + 128);
  mpfr_sqr(term, term, MPFR_RNDN);
  // The larger part cancels first, so that the smaller one's square is not rounded away.
  const bool x_larger = mpfr_cmpabs(x_, y_) > 0;
  mpfr_sqr(sum, x_larger ? x_ : y_, MPFR_RNDN);
  mpfr_sub(sum, sum, term, MPFR_RNDN);
  mpfr_sqr(term, x_larger ? y_ : x_, MPFR_RNDN);
  mpfr_add(sum, sum, term, MPFR_RNDN);
  return sum.to_float_exp();
}

}  // namespace esc
