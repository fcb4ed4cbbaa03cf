// A limb holds 58 bits in a signed 64-bit word. With that room to spare, limbs are added and
// negated one by one, and a whole column of products is summed in 128 bits, all with no carries and
// no branches. Carries are passed on once, at the end of a complex product. Columns below the last
// limb are left out, which halves the work.
#include "deep/tuned/fixed_point_orbit.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace esc {
namespace {

__extension__ using Int128 = __int128;
using Real = FixedPointOrbit::Real;
using Number = FixedPointOrbit::Number;

constexpr int kLimbBits = FixedPointOrbit::kLimbBits;
constexpr int kMostLimbs = FixedPointOrbit::kMostLimbs;
constexpr std::int64_t kRadix = std::int64_t{1} << kLimbBits;
constexpr Number kZero;

/// out = addend + the sum of `terms(i, j)` over the limbs i and j. A column is written only when no
/// later one reads its limbs, so `out` may be an operand.
template <int Limbs, class Terms>
void sum_columns(Real& out, const Real& addend, Terms terms) {
  Int128 sum = 0;
#pragma GCC unroll 16
  for (int column = Limbs - 1; column >= 0; --column) {
#pragma GCC unroll 16
    for (int i = 0; i <= column; ++i) sum += terms(i, column - i);
    if (column + 1 < Limbs) {
      sum += addend[column + 1];
      out[column + 1] = static_cast<std::int64_t>(sum) & (kRadix - 1);
    }
    sum >>= kLimbBits;
  }
  out[0] = static_cast<std::int64_t>(sum) + addend[0];
}

/// z = z² + addend
template <int Limbs>
void square(Number& z, const Number& addend) {
  std::array<std::int64_t, Limbs> sum, difference, twice_x;
  for (int k = 0; k < Limbs; ++k) {
    sum[k] = z.x[k] + z.y[k];
    difference[k] = z.x[k] - z.y[k];
    twice_x[k] = 2 * z.x[k];
  }
  sum_columns<Limbs>(z.x, addend.x, [&](int i, int j) { return Int128{sum[i]} * difference[j]; });
  sum_columns<Limbs>(z.y, addend.y, [&](int i, int j) { return Int128{twice_x[i]} * z.y[j]; });
}

/// z = z·w + addend
template <int Limbs>
void multiply(Number& z, const Number& w, const Number& addend) {
  const Real x = z.x;
  sum_columns<Limbs>(z.x, addend.x,
                     [&](int i, int j) { return Int128{x[i]} * w.x[j] - Int128{z.y[i]} * w.y[j]; });
  sum_columns<Limbs>(z.y, addend.y,
                     [&](int i, int j) { return Int128{x[i]} * w.y[j] + Int128{z.y[i]} * w.x[j]; });
}

struct Products {
  void (*square)(Number&, const Number&);
  void (*multiply)(Number&, const Number&, const Number&);
};

constexpr int kFewestLimbs = 2;
constexpr auto kProducts = []<int... K>(std::integer_sequence<int, K...>) {
  return std::array{Products{square<kFewestLimbs + K>, multiply<kFewestLimbs + K>}...};
}(std::make_integer_sequence<int, kMostLimbs - kFewestLimbs + 1>());

void negate_if(bool condition, Real& part, int limbs) {
  const std::int64_t mask = condition ? -1 : 0;
  for (int k = 0; k < limbs; ++k) part[k] = (part[k] ^ mask) - mask;
}

Real to_fixed_point(const BigFloat& value) {
  BigFloat rest((mpfr_get_prec)(value) + kLimbBits * kMostLimbs);
  (mpfr_set)(rest, value, MPFR_RNDN);
  Real part;
  for (std::int64_t& limb : part) {
    (mpfr_mul_2ui)(rest, rest, kLimbBits, MPFR_RNDN);
    limb = mpfr_get_si(rest, MPFR_RNDD);
    mpfr_sub_si(rest, rest, limb, MPFR_RNDD);
  }
  return part;
}

void to_big_float(BigFloat& value, const Real& part) {
  mpfr_set_zero(value, 1);
  for (int k = kMostLimbs - 1; k >= 0; --k) {
    mpfr_add_si(value, value, part[k], MPFR_RNDN);
    (mpfr_div_2ui)(value, value, kLimbBits, MPFR_RNDN);
  }
}

FloatExp to_float_exp(const Real& part) {
  // Limbs that only repeat the sign are joined to the next.
  std::int64_t top = part[0];
  int next = 1;
  for (; next < kMostLimbs && (top == 0 || top == -1); ++next) top = top * kRadix + part[next];
  const double rest =
      next < kMostLimbs ? static_cast<double>(part[next]) * pow2(std::int64_t{-kLimbBits}) : 0;
  return {static_cast<double>(top) + rest, -std::int64_t{kLimbBits} * next};
}

}  // namespace

FixedPointOrbit::FixedPointOrbit(Polynomial formula, const BigComplex& c)
    : formula_(formula),
      spare_bits_(kSpareBits + std::ilogb(formula.power)),
      // The first limb holds up to 32, which is enough for a power below 16 and a c below 8.
      most_bits_(c.value().exponent() < 3 ? kLimbBits * kMostLimbs - spare_bits_ : 0),
      largest_norm_(std::exp2(std::floor(8.0 * 1024 / formula.power) / 1024) * 0.999) {
  if (most_bits_ > 0) c_ = {to_fixed_point(c.x), to_fixed_point(c.y)};
}

void FixedPointOrbit::step(std::int64_t bits) {
  const int limbs =
      std::max(static_cast<int>(bits + spare_bits_ + kLimbBits - 1) / kLimbBits, kFewestLimbs);
  for (int k = limbs; k < limbs_; ++k) z_.x[k] = z_.y[k] = 0;
  limbs_ = limbs;
  if (formula_.family == Family::burning_ship) {
    negate_if(z_.x[0] < 0, z_.x, limbs);
    negate_if(z_.y[0] < 0, z_.y, limbs);
  } else if (formula_.family == Family::tricorn) {
    negate_if(true, z_.y, limbs);
  }
  const Products& products = kProducts[limbs - kFewestLimbs];
  const auto power = static_cast<unsigned>(formula_.power);
  if (power == 2) {
    products.square(z_, c_);
  } else {
    const Number base = z_;
    for (int bit = std::ilogb(power) - 1; bit >= 0; --bit) {
      const bool is_odd = ((power >> bit) & 1) != 0;
      products.square(z_, bit == 0 && !is_odd ? c_ : kZero);
      if (is_odd) products.multiply(z_, base, bit == 0 ? c_ : kZero);
    }
  }
  find_value();
}

void FixedPointOrbit::assign(const BigComplex& z) {
  z_ = {to_fixed_point(z.x), to_fixed_point(z.y)};
  limbs_ = kMostLimbs;
  find_value();
}

void FixedPointOrbit::copy_to(BigComplex& z) const {
  z.round_to(kLimbBits * kMostLimbs + 8);
  to_big_float(z.x, z_.x);
  to_big_float(z.y, z_.y);
}

void FixedPointOrbit::find_value() { value_ = {to_float_exp(z_.x), to_float_exp(z_.y)}; }

}  // namespace esc
