// One orbit in MPFR numbers, whose precision may change from step to step.
#pragma once

#include <cstdint>

#include "base/big_float.hpp"
#include "deep/wide_matrix.hpp"
#include "scene/scene.hpp"

namespace esc {

class BigOrbit {
 public:
  /// `bits` is the most that any step will ask for.
  BigOrbit(Polynomial polynomial, const DecimalComplex& start, const DecimalComplex& c,
           std::int64_t bits);

  void step(std::int64_t bits);

  [[nodiscard]] WidePoint value() const { return {x_.to_float_exp(), y_.to_float_exp()}; }
  /// |z|² - radius², however much of it cancels.
  [[nodiscard]] FloatExp excess_over(double radius) const;

 private:
  void square();
  void multiply_by_base();

  Polynomial polynomial_;
  std::int64_t bits_;
  BigFloat x_, y_, c_x_, c_y_;
  BigFloat base_x_, base_y_;  ///< z before it is raised to the power
  BigFloat s_, t_;
};

}  // namespace esc
