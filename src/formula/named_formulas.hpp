// The formulas that have names.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace esc {

struct NamedStep {
  std::string_view name;
  std::string_view pattern;  ///< an expression, with {0} for the power

  [[nodiscard]] std::string expression(double power) const;
};

std::span<const NamedStep> named_formulas();
/// Null if there is none of that name.
const NamedStep* named_formula(std::string_view name);
/// "mandelbrot, burning-ship, ... and phoenix"
std::string list_of_named_formulas();

}  // namespace esc
