// Perturbation works from any reference, as long as the differences from it are not so large that
// their errors show. Those differences are as large as the distance to the reference, or as the
// radius that its orbit closed for. A few doublings beyond the view's own radius can be made up for
// by skipping less. Finer samples use up some of the orbit's guard bits.
#include "deep/reference_reuse.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/big_float.hpp"
#include "deep/orbit_endings.hpp"

namespace esc {
namespace {

constexpr double kMostDoublings = 4;
constexpr double kSpareBits = 16;

bool is_same(const DecimalComplex& a, const DecimalComplex& b) {
  return a == b || (subtract_decimals(a.re, b.re).mantissa == 0 &&
                    subtract_decimals(a.im, b.im).mantissa == 0);
}

bool has_same_formula(const DeepView& a, const DeepView& b) {
  if (a.julia.has_value() != b.julia.has_value()) return false;
  return a.dynamics.polynomial ? a.dynamics.polynomial == b.dynamics.polynomial
                               : a.dynamics == b.dynamics;
}

bool rebases_at_zero(const Dynamics& dynamics) { return dynamics.polynomial || dynamics.is_hybrid; }

}  // namespace

WidePoint offset_from(const DeepView& view, const DecimalComplex& center) {
  if (center == view.center) return {};
  return {subtract_decimals(center.re, view.center.re),
          subtract_decimals(center.im, view.center.im)};
}

std::optional<std::string_view> why_not_reusable(const DeepView& own, const DeepView& wanted) {
  if (!has_same_formula(own, wanted)) return "of another formula";
  if (own.julia && wanted.julia && !is_same(*own.julia, *wanted.julia))
    return "of another Julia set";
  if (own.bailout != wanted.bailout || own.may_overflow != wanted.may_overflow)
    return "for another bailout";
  // In other formulas, samples that find the reference gone may have to go the slow way.
  const double reach = wanted.radius + (rebases_at_zero(own.dynamics) ? kMostDoublings : 0);
  if (offset_from(own, wanted.center).log2() > reach) return "of another place";
  // Unless each step adds c, a critical point raises the samples' spacing to its power.
  const double power = rebases_at_zero(own.dynamics) && !own.julia
                           ? 1
                           : std::max(own.dynamics.highest_degree / 2, 2.0);
  if (own.radius > wanted.radius + kMostDoublings ||
      own.spacing > wanted.spacing + kSpareBits / power)
    return "of a shallower or much smaller picture";
  return std::nullopt;
}

bool is_same_view(const DeepView& own, const DeepView& wanted) {
  const auto shape = [](const DeepView& view) {
    const WideMatrix& m = view.extent;
    return std::array{view.spacing, view.radius, view.tolerance, m.xx, m.xy, m.yy, m.exponent};
  };
  // Another C library may round a logarithm the other way.
  const auto is_near = [](double a, double b) { return std::abs(a - b) < 1e-9; };
  return !why_not_reusable(own, wanted) && is_same(own.center, wanted.center) &&
         std::ranges::equal(shape(own), shape(wanted), is_near);
}

double seconds_of_work(const DeepView& view, std::int64_t steps) {
  const double dearness = view.dynamics.polynomial ? 1 : 10;
  return static_cast<double>(steps) * dearness * seconds_of_step(view.spacing);
}

bool is_dear_to_extend(const DeepView& own, const DeepView& wanted) {
  return seconds_of_step(own.spacing) > 1.5 * seconds_of_step(wanted.spacing);
}

double tolerance_for_reuse(const DeepView& own, const DeepView& wanted) {
  const double furthest = std::max(offset_from(own, wanted.center).log2(), own.radius);
  // It takes only two values, so that a pan seldom needs a new tree.
  return wanted.tolerance - (furthest > wanted.radius + 0.5 ? kMostDoublings : 0);
}

}  // namespace esc
