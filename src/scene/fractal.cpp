#include "scene/fractal.hpp"

#include <algorithm>

#include "formula/named_formulas.hpp"

namespace esc {

double tolerance_of(const Fractal& fractal) {
  // Rounding alone moves an orbit by nearly this much.
  constexpr double kLeastTolerance = 1e-12;
  if (fractal.converge)
    return *fractal.converge == 0 ? 0 : std::max(*fractal.converge, kLeastTolerance);
  const auto converges = [](const std::string& formula) {
    const NamedStep* named = named_formula(formula);
    return named != nullptr && named->converges;
  };
  return std::ranges::any_of(fractal.formulas, converges) ? kUsualTolerance : 0;
}

double usual_power_of(const Fractal& fractal) {
  for (const std::string& formula : fractal.formulas) {
    if (const NamedStep* named = named_formula(formula)) return named->usual_power;
  }
  return Fractal().power;
}

Dynamics dynamics_of(const Fractal& fractal) {
  return analyse(fractal.formulas, fractal.power, fractal.start, fractal.julia.has_value(),
                 fractal.params, tolerance_of(fractal) > 0);
}

}  // namespace esc
