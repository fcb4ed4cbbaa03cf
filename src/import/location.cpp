#include "import/location.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#include "formula/graph.hpp"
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

Fractal as_imported_now(Fractal fractal) {
  std::vector<HybridTerm> steps;
  for (const std::string& formula : fractal.formulas) {
    const std::size_t caret = formula.find('^');
    const long power =
        caret == std::string::npos ? 0 : std::strtol(formula.c_str() + caret + 1, nullptr, 10);
    for (int flags = 0; flags < 16 && power >= 1 && power <= kLargestWholePower; ++flags) {
      const Fold fold{(flags & 1) != 0, (flags & 2) != 0, (flags & 4) != 0, (flags & 8) != 0};
      const std::string old = fmt::format("({}re({}){}i*im({}))^{}+c", fold.neg_x ? "-" : "",
                                          fold.abs_x ? "fold(z)" : "z", fold.neg_y ? "-" : "+",
                                          fold.abs_y ? "fold(z)" : "z", power);
      if (formula == old) steps.push_back(FoldedPower{fold, power}.of());
    }
  }
  if (fractal.start == "0" && !steps.empty() && steps.size() == fractal.formulas.size())
    set_formulas(fractal, steps);
  return fractal;
}

}  // namespace esc
