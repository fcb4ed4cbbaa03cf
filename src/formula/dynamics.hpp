// What a scene iterates, with its defaults filled in and its kind recognised.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "formula/bytecode.hpp"
#include "formula/expression.hpp"

namespace esc {

/// z -> f(z)^power + c from z = the pixel: the kind that has tuned kernels and a deep path.
struct Polynomial {
  Family family = Family::mandelbrot;
  int power = 2;
};

struct Dynamics {
  std::vector<Expression> steps;  ///< used in turn
  Expression start;               ///< where `z` is the pixel
  /// The n of `start`. It is 1 where z_0 is 0, as z_1 is then c; that also steps over the pole
  /// that a negative power has at 0.
  int first_count = 0;
  bool julia = false;
  std::optional<Polynomial> polynomial;
  /// |z| grows as |z|^degree in a step, once large; 0 where it follows no such law.
  double degree = 0;
  double highest_degree = 0;  ///< of any one of the steps, whose geometric mean is `degree`
  double default_bailout = 0;
};

/// Throws InputError for a mistake in a formula.
Dynamics analyse(const std::vector<std::string>& formulas, double power, const std::string& start,
                 bool julia);

}  // namespace esc
