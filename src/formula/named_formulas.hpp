// The formulas that have names.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace esc {

struct NamedStep {
  std::string_view name;
  std::string_view pattern;  ///< an expression, with {0} for the power
  std::string_view start{};  ///< z_0; if empty, it is 0 and z_1 is c
  double usual_power = 2;
  bool converges = false;  ///< its picture is made of orbits that do

  [[nodiscard]] std::string expression(double power) const;
};

std::span<const NamedStep> named_formulas();
/// Null if there is none of that name.
const NamedStep* named_formula(std::string_view name);
/// "mandelbrot, burning-ship, ... and magnet"
std::string list_of_named_formulas();

}  // namespace esc
