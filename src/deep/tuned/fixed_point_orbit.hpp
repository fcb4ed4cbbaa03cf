// A polynomial's orbit in fixed-point numbers of a few hundred bits, where MPFR would spend more
// time on rounding and exponents than on the products.
#pragma once

#include <array>
#include <cstdint>

#include "base/big_complex.hpp"
#include "formula/polynomial.hpp"

namespace esc {

class FixedPointOrbit {
 public:
  static constexpr int kLimbBits = 58;
  static constexpr int kMostLimbs = 16;
  /// The last limb's low bits are left to rounding errors, which a high power multiplies.
  static constexpr int kSpareBits = 8;

  /// The sum of limb[k] · 2^(-58·(k + 1)). The first has the sign, and the whole part.
  using Real = std::array<std::int64_t, kMostLimbs>;
  struct Number {
    Real x{}, y{};
  };

  FixedPointOrbit(Polynomial formula, const BigComplex& c);

  /// Whether it can take a step from z, with errors below 2^-bits.
  [[nodiscard]] bool can_step(WidePoint z, std::int64_t bits) const {
    const double x = z.x.to_double();
    const double y = z.y.to_double();
    return bits <= most_bits_ && x * x + y * y < largest_norm_;
  }
  void step(std::int64_t bits);

  /// `z` must be one that it can step from.
  void assign(const BigComplex& z);
  /// Exactly, whatever precision that takes.
  void copy_to(BigComplex& z) const;
  [[nodiscard]] WidePoint value() const { return value_; }

 private:
  void find_value();

  Polynomial formula_;
  int spare_bits_;
  std::int64_t most_bits_;
  double largest_norm_;
  Number c_, z_;
  int limbs_ = kMostLimbs;  ///< those after them are 0
  WidePoint value_;
};

}  // namespace esc
