// An MPFR number that frees itself, and its conversions to and from decimal text.
#pragma once

#include <mpfr.h>

#include <cstdint>
#include <string>

#include "base/float_exp.hpp"

namespace esc {

/// Converts to mpfr_ptr, so MPFR's functions take it as it is.
class BigFloat {
 public:
  /// Zero.
  explicit BigFloat(std::int64_t bits);
  /// Throws InputError unless `decimal` is a finite number such as "-1.5e-400".
  BigFloat(const std::string& decimal, std::int64_t bits);
  BigFloat(FloatExp value, std::int64_t bits);
  /// With the other's precision.
  BigFloat(const BigFloat& other);
  BigFloat& operator=(const BigFloat&) = delete;
  ~BigFloat() { mpfr_clear(value_); }

  operator mpfr_ptr() { return value_; }           // NOLINT(google-explicit-constructor)
  operator mpfr_srcptr() const { return value_; }  // NOLINT(google-explicit-constructor)

  [[nodiscard]] FloatExp to_float_exp() const;
  /// Rounded to that many significant digits, without trailing zeros.
  [[nodiscard]] std::string to_decimal(std::int64_t digits) const;

 private:
  mpfr_t value_;
};

/// The nearest 53-bit value.
FloatExp parse_float_exp(const std::string& decimal);
/// The nearest double.
double parse_double(const std::string& decimal);
/// Whether 53 bits hold it exactly.
bool is_double(const std::string& decimal);
std::string to_decimal(FloatExp value, int digits = 17);

/// `a - b`, however much of it cancels.
FloatExp subtract_decimals(const std::string& a, const std::string& b);
/// `decimal + offset`, with enough digits to place it to a small part of `resolution`.
std::string add_to_decimal(const std::string& decimal, FloatExp offset, FloatExp resolution);

}  // namespace esc
