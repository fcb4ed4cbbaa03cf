#include "base/big_float.hpp"

#include <algorithm>
#include <memory>

#include "base/error.hpp"

namespace esc {

BigFloat::BigFloat(std::int64_t bits) {
  mpfr_init2(value_, bits);
  mpfr_set_zero(value_, 1);
}

BigFloat::BigFloat(const std::string& decimal, std::int64_t bits) : BigFloat(bits) {
  if (mpfr_set_str(value_, decimal.c_str(), 10, MPFR_RNDN) != 0 || mpfr_number_p(value_) == 0) {
    refuse("'{:.60}' is not a finite decimal number, such as -0.75 or 2e-9", decimal);
  }
}

BigFloat::BigFloat(FloatExp value, std::int64_t bits) : BigFloat(bits) {
  if (value.mantissa == 0) return;
  mpfr_set_d(value_, value.mantissa, MPFR_RNDN);
  mpfr_mul_2si(value_, value_, value.exponent, MPFR_RNDN);
}

BigFloat::BigFloat(const BigFloat& other) : BigFloat(mpfr_get_prec(other.value_)) {
  mpfr_set(value_, other.value_, MPFR_RNDN);
}

FloatExp BigFloat::to_float_exp() const {
  // A reference orbit rounds several numbers at each step, and MPFR's own way is five times slower.
  // The top limb decides, unless it lies just half way between two doubles.
  if (GMP_NUMB_BITS == 64 && mpfr_regular_p(value_)) {
    const auto* limbs = static_cast<const mp_limb_t*>(mpfr_custom_get_significand(value_));
    const mp_limb_t top = limbs[(mpfr_get_prec(value_) - 1) / GMP_NUMB_BITS];
    if ((top & 0x7ff) != 0x400) {
      const auto size =
          static_cast<double>(static_cast<std::int64_t>((top >> 11) + ((top >> 10) & 1)));
      return {mpfr_signbit(value_) ? -size : size, mpfr_get_exp(value_) - 53};
    }
  }
  long exponent = 0;
  const double mantissa = mpfr_get_d_2exp(&exponent, value_, MPFR_RNDN);
  return {mantissa, exponent};
}

std::string BigFloat::to_decimal(std::int64_t digits) const {
  char* text = nullptr;
  if (mpfr_asprintf(&text, "%.*Rg", static_cast<int>(digits), value_) < 0) throw std::bad_alloc();
  const std::unique_ptr<char, decltype(&mpfr_free_str)> owner(text, mpfr_free_str);
  std::string result = text;
  // MPFR follows the locale of a program that embeds us.
  std::replace(result.begin(), result.end(), ',', '.');
  return result;
}

FloatExp parse_float_exp(const std::string& decimal) {
  return BigFloat(decimal, 53).to_float_exp();
}

double parse_double(const std::string& decimal) { return parse_float_exp(decimal).to_double(); }

bool is_double(const std::string& decimal) {
  BigFloat rounded(53);
  return mpfr_strtofr(rounded, decimal.c_str(), nullptr, 10, MPFR_RNDN) == 0;
}

std::string to_decimal(FloatExp value, int digits) {
  return BigFloat(value, 53).to_decimal(digits);
}

FloatExp subtract_decimals(const std::string& a, const std::string& b) {
  const auto bits = 4 * static_cast<std::int64_t>(std::max(a.size(), b.size())) + 128;
  BigFloat result(a, bits);
  mpfr_sub(result, result, BigFloat(b, bits), MPFR_RNDN);
  return result.to_float_exp();
}

std::string add_to_decimal(const std::string& decimal, FloatExp offset, FloatExp resolution) {
  if (offset.mantissa == 0) return decimal;
  const std::int64_t top = std::max(parse_float_exp(decimal).exponent, offset.exponent);
  const std::int64_t bits = std::max<std::int64_t>(top - resolution.exponent, 0) + 24;
  BigFloat sum(decimal, bits + 64);
  mpfr_add(sum, sum, BigFloat(offset, 53), MPFR_RNDN);
  return sum.to_decimal(bits * 30103 / 100000 + 1);
}

}  // namespace esc
