// What a scene iterates, with its defaults filled in and its kind recognised.
#pragma once

#include <cstdint>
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
  /// The step of that polynomial, with the same graph however it was typed.
  std::optional<Expression> polynomial_step;
  /// Every step is one of hybrid.hpp's, and one at least has a power above 1.
  bool is_hybrid = false;
  /// |z| grows as |z|^degree in a step, once large; 0 where it follows no such law.
  double degree = 0;
  double highest_degree = 0;  ///< of any one of the steps, whose geometric mean is `degree`
  double default_bailout = 0;

  bool operator==(const Dynamics&) const = default;

  /// Of a formula that has a tuned kernel.
  [[nodiscard]] const Expression& tuned_step() const {
    return polynomial_step ? *polynomial_step : steps.front();
  }
  /// Whether the start or a step does.
  [[nodiscard]] bool depends_on(Variable variable) const;
  /// In a hybrid's parameter plane, z is c a step after it is 0. If the start is 0 or the pixel, so
  /// that each orbit is that of 0, this is the n at which z is 0.
  [[nodiscard]] std::optional<int> count_at_zero() const;
  /// The step from z_n, for any n from -1 on.
  [[nodiscard]] int phase_at(std::int64_t n) const {
    return static_cast<int>((n + std::ssize(steps)) % std::ssize(steps));
  }
};

/// Throws InputError for a mistake in a formula. If it `converges`, orbits are to stop when they
/// do.
Dynamics analyse(const std::vector<std::string>& formulas, double power, const std::string& start,
                 bool julia, const Params& params = {}, bool converges = false);

}  // namespace esc
