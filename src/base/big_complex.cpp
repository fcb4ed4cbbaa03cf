// MPFR's names are in brackets where its macro of that name would not take a BigFloat.
#include "base/big_complex.hpp"

#include <algorithm>
#include <initializer_list>

#include "base/paired_products.hpp"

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
  multiply_both({s_, y, other.y}, {t_, x, other.y});
  multiply_both({x, x, other.x}, {y, y, other.x});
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
  multiply_both({s_, s_, t_}, {y, x, y});
  (mpfr_mul_2ui)(y, y, 1, MPFR_RNDN);
  mpfr_swap(x, s_);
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

void BigComplex::append_to(std::vector<std::uint64_t>& words) const {
  static_assert(GMP_NUMB_BITS == 64);
  words.push_back(bits());
  for (const BigFloat* part : {&x, &y}) {
    mpz_t digits;
    mpz_init(digits);
    const mpfr_exp_t exponent = mpfr_get_z_2exp(digits, *part);
    const auto size = static_cast<std::int64_t>(mpz_size(digits));
    words.push_back(size == 0 ? 0 : exponent);
    words.push_back(size * mpz_sgn(digits));
    words.insert(words.end(), mpz_limbs_read(digits), mpz_limbs_read(digits) + size);
    mpz_clear(digits);
  }
}

bool BigComplex::read_from(std::span<const std::uint64_t>& words) {
  constexpr std::uint64_t kMostBits = std::uint64_t{1} << 32;
  if (words.empty() || words[0] < 2 || words[0] > kMostBits) return false;
  round_to(static_cast<std::int64_t>(words[0]));
  words = words.subspan(1);
  for (BigFloat* part : {&x, &y}) {
    if (words.size() < 2) return false;
    const std::uint64_t size = std::min(words[1], -words[1]);
    if (size > words.size() - 2) return false;
    const std::vector<mp_limb_t> limbs(words.data() + 2, words.data() + 2 + size);
    const mp_limb_t zero = 0;
    mpz_t digits;
    mpz_roinit_n(digits, size == 0 ? &zero : limbs.data(), static_cast<mp_size_t>(words[1]));
    mpfr_set_z_2exp(*part, digits, static_cast<mpfr_exp_t>(words[0]), MPFR_RNDN);
    words = words.subspan(2 + size);
  }
  return is_finite();
}

}  // namespace esc
