// Complex arithmetic in MPFR numbers, in place and without allocating.
#pragma once

#include <cstdint>

#include "base/big_float.hpp"
#include "deep/wide_matrix.hpp"
#include "scene/scene.hpp"

namespace esc {

class BigComplex {
 public:
  /// Zero.
  explicit BigComplex(std::int64_t bits) : x(bits), y(bits), s_(bits), t_(bits) {}
  BigComplex(const DecimalComplex& value, std::int64_t bits)
      : x(value.re, bits), y(value.im, bits), s_(bits), t_(bits) {}

  void round_to(std::int64_t bits);
  void assign(const BigComplex& other);
  void add(const BigComplex& other);
  void multiply(const BigComplex& other);
  void square();
  /// `base` is scratch space.
  void raise(unsigned power, BigComplex& base);
  /// Makes the sign changes that the family makes to `z` before the power; `z` may be this.
  void reflect_like(Family family, const BigComplex& z);

  [[nodiscard]] WidePoint value() const { return {x.to_float_exp(), y.to_float_exp()}; }
  /// |z|² - radius², however much of it cancels.
  [[nodiscard]] FloatExp excess_over(double radius) const;

  BigFloat x, y;

 private:
  BigFloat s_, t_;
};

/// An orbit whose precision may change from step to step.
class BigOrbit {
 public:
  /// `bits` is the most that any step will ask for.
  BigOrbit(Polynomial polynomial, const DecimalComplex& start, const DecimalComplex& c,
           std::int64_t bits)
      : polynomial_(polynomial), bits_(bits), z_(start, bits), c_(c, bits), base_(bits) {}

  void step(std::int64_t bits);
  [[nodiscard]] const BigComplex& z() const { return z_; }

 private:
  Polynomial polynomial_;
  std::int64_t bits_;
  BigComplex z_, c_, base_;
};

}  // namespace esc
