#include "formula/named_formulas.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace esc {
namespace {

constexpr NamedStep kNamedFormulas[]{
    {"mandelbrot", "z^{0}+c"},
    {"burning-ship", "fold(z)^{0}+c"},
    {"tricorn", "conj(z)^{0}+c"},
    {"celtic", "abs(re(z^{0}))+i*im(z^{0})+c"},
    {"buffalo", "fold(z^{0})+c"},
    {"perpendicular", "(abs(re(z))-i*im(z))^{0}+c"},
    {"phoenix", "z^{0}+c-0.5*zprev"},
    // This is z - (z^p - 1) / (p·z^(p-1)), in a form that does not overflow far out.
    {"newton", "(({0}-1)*z+(1/z)^({0}-1))*(1/{0})", "z", 3, true},
    {"nova", "(({0}-1)*z+(1/z)^({0}-1))*(1/{0})+c", "1", 3, true},
    {"magnet", "((z^2+(c-1))/(2*z+(c-2)))^{0}", "0", 2, true},
};

}  // namespace

std::string NamedStep::expression(double power) const {
  return fmt::format(fmt::runtime(pattern), power);
}

std::span<const NamedStep> named_formulas() { return kNamedFormulas; }

const NamedStep* named_formula(std::string_view name) {
  const NamedStep* found = std::ranges::find(kNamedFormulas, name, &NamedStep::name);
  return found == std::end(kNamedFormulas) ? nullptr : found;
}

std::string list_of_named_formulas() {
  std::string list;
  for (const NamedStep& formula : kNamedFormulas) {
    if (!list.empty()) list += &formula == std::end(kNamedFormulas) - 1 ? " and " : ", ";
    list += formula.name;
  }
  return list;
}

}  // namespace esc
