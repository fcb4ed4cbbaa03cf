#include "import/location.hpp"

#include <algorithm>

#include "formula/named_formulas.hpp"

namespace esc {

void set_formulas(Fractal& fractal, const std::vector<HybridTerm>& steps) {
  const HybridTerm& first = steps.front();
  // A step may end with a fold of its power.
  const auto power = static_cast<double>(first.power == 1 ? first.inner().power : first.power);
  std::vector<std::string> expressions;
  std::vector<std::string> names;
  for (const HybridTerm& step : steps) {
    expressions.push_back(expression_of(step) + "+c");
    for (const NamedStep& formula : named_formulas()) {
      if (formula.expression(power) == expressions.back()) names.emplace_back(formula.name);
    }
  }
  const bool named = names.size() == steps.size();
  auto& formulas = fractal.formulas = named ? names : expressions;
  // One formula, unlike several that alternate, may have a tuned kernel.
  if (std::equal(formulas.begin() + 1, formulas.end(), formulas.begin())) formulas.resize(1);
  fractal.power = named ? power : 2;
  fractal.start = named ? "" : "0";
}

}  // namespace esc
