// What a scene iterates, with its defaults filled in and its kind recognised.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "formula/graph.hpp"
#include "formula/params.hpp"
#include "formula/polynomial.hpp"

namespace esc {

struct Dynamics {
  std::vector<Expression> steps;  ///< used in turn
  Expression start;               ///< where `z` is the pixel
  /// The n of `start`. It is 1 where z_0 is 0, as z_1 is then c; that also steps over the pole
  /// that a negative power has at 0.
  int first_count = 0;
  bool julia = false;
  /// Set if that is all there is, from z = the pixel. It chooses among the tuned kernels.
  std::optional<Polynomial> polynomial;
  /// The step that reference orbits take, if the formula has a deep path. It adds c to a whole
  /// power of z, fold(z) or conj(z), and its graph is the same however that was typed.
  std::optional<Expression> deep_step;
  /// |z| grows as |z|^degree in a step, once large; 0 where it follows no such law.
  double degree = 0;
  double highest_degree = 0;  ///< of any one of the steps, whose geometric mean is `degree`
  double default_bailout = 0;
};

/// Throws InputError for a mistake in a formula.
Dynamics analyse(const std::vector<std::string>& formulas, double power, const std::string& start,
                 bool julia, const Params& params = {});

}  // namespace esc
