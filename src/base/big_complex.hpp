// Complex arithmetic in MPFR numbers, in place and without allocating.
#pragma once

#include <complex>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "base/big_float.hpp"
#include "base/wide_complex.hpp"

namespace esc {

/// Results are rounded to this number's precision, whatever the operand's is.
class BigComplex {
 public:
  /// Zero.
  explicit BigComplex(std::int64_t bits) : x(bits), y(bits), s_(bits), t_(bits) {}
  BigComplex(const std::string& re, const std::string& im, std::int64_t bits)
      : x(re, bits), y(im, bits), s_(bits), t_(bits) {}
  /// Exactly, in the 53 bits that it has. Products with so short a number are cheap.
  explicit BigComplex(std::complex<double> value);

  void round_to(std::int64_t bits);
  void assign(const BigComplex& other);
  /// Exchanges the values of two numbers of one precision.
  void swap(BigComplex& other) noexcept;

  void add(const BigComplex& other);
  void subtract(const BigComplex& other);
  /// `other` must not be this.
  void multiply(const BigComplex& other);
  void scale(const BigComplex& real);
  void square();
  void negate();
  void conjugate();
  /// Negates the parts that are negative in `other`, which may be this.
  void fold_like(const BigComplex& other);
  void keep_real();
  void keep_imaginary();
  /// Of each part, keeps the greater.
  void keep_greater(const BigComplex& other);
  void clear();
  void divide(const BigComplex& other);
  void keep_modulus();
  /// Becomes the w for which re(w)·along_x + im(w)·along_y is `image`. False if there is none.
  bool solve(const BigComplex& along_x, const BigComplex& along_y, const BigComplex& image);

  // Principal values, in big_functions.cpp. A zero counts as positive on a branch cut.
  void exp();
  void log();
  void raise_to(const BigComplex& exponent);
  void sin();
  void cos();
  void sinh();
  void cosh();

  [[nodiscard]] std::int64_t bits() const { return (mpfr_get_prec)(x); }
  [[nodiscard]] bool is_zero() const { return (mpfr_zero_p)(x) != 0 && (mpfr_zero_p)(y) != 0; }
  [[nodiscard]] bool is_finite() const { return mpfr_number_p(x) != 0 && mpfr_number_p(y) != 0; }
  /// Of a finite number.
  [[nodiscard]] WidePoint value() const { return {x.to_float_exp(), y.to_float_exp()}; }
  /// |z|² - radius², however much of it cancels.
  [[nodiscard]] FloatExp excess_over(double radius) const;

  /// Appends the precision, and for each part its exponent, its signed length and its limbs.
  void append_to(std::vector<std::uint64_t>& words) const;
  /// Takes the value and the precision that `words` begin with, and leaves the rest. False if they
  /// are no number.
  bool read_from(std::span<const std::uint64_t>& words);

  BigFloat x, y;

 private:
  void sqrt();
  /// sinh if `odd`, and otherwise cosh.
  void hyperbolic(bool odd);
  /// Sets s_ and t_ to the sine and cosine of y.
  void turn();

  BigFloat s_, t_;  ///< for intermediate results
};

}  // namespace esc
