// A hybrid has one reference from 0 for each phase, since samples may rebase in any of them. In
// another formula, the centre's orbit shows which critical points need a reference, and those
// orbits may show more.
#include "deep/general/general_references.hpp"

#include <algorithm>
#include <deque>

#include "deep/general/critical_points.hpp"
#include "deep/general/general_tracer.hpp"
#include "formula/expansion.hpp"

namespace esc {
namespace {

/// Samples near any further critical points go the slow way if they have to.
constexpr int kMostCriticalOrbits = 32;
/// Keeps the errors of skips well below those at which a sample is lost.
constexpr double kCheckingMargin = 8;

class Builder {
 public:
  Builder(GeneralReferences& references, const DeepView& view, std::int64_t max_iter,
          const Control& control)
      : references_(references),
        formula_(references.formula),
        view_(view),
        control_(control),
        finest_(finest_spacing(formula_, view.spacing)),
        center_(view.center.re, view.center.im, most_bits_for(formula_, finest_)),
        c_(view.julia.value_or(view.center).re, view.julia.value_or(view.center).im,
           center_.bits()),
        request_{formula_,
                 c_,
                 view.bailout,
                 references.tolerance,
                 max_iter + 2,
                 [this](int step, const BigComplex& z, double radius) {
                   return approach(step, z, radius);
                 }} {}

  void build_for_hybrid() {
    const std::optional<int> count_at_zero = formula_.dynamics.count_at_zero();
    std::vector<GeneralOrbit>& orbits = references_.orbits;
    orbits.resize(formula_.phases());
    if (count_at_zero) {
      references_.first_orbit_count = *count_at_zero;
      references_.first_orbit = formula_.dynamics.phase_at(*count_at_zero);
    } else {
      references_.first_orbit = formula_.phases();
      orbits.push_back(trace_center());
    }
    for (int phase = 0; phase < formula_.phases(); ++phase)
      orbits[phase] = trace_from(BigComplex(c_.bits()), phase);
  }

  void build_for_any() {
    for (int phase = 0; phase < formula_.phases(); ++phase)
      critical_points_.emplace_back(formula_.steps[phase], c_);
    references_.orbits.push_back(trace_center());
    // NOLINTNEXTLINE(modernize-loop-convert): the list grows meanwhile
    for (std::size_t k = 0; k < wanted_.size(); ++k)
      references_.orbits.push_back(trace_from(wanted_[k].point->z, wanted_[k].phase));
  }

 private:
  struct Wanted {
    const CriticalPoint* point;
    int phase;
  };

  GeneralOrbit trace_center() {
    const Dynamics& dynamics = formula_.dynamics;
    const bool is_constant = dynamics.start.root().op == Opcode::constant;
    references_.first_orbit_count = dynamics.first_count - (is_constant ? 0 : 1);
    if (!is_constant) {
      GeneralOrbit orbit =
          trace_orbit(request_, start_at_point(formula_, center_, view_.spacing), control_);
      least_spacing_ = std::min(orbit.least_spacing, view_.spacing);
      return orbit;
    }
    // If it starts at a critical point, as it mostly does, it is that point's reference too.
    const BigComplex start = exact_constant(dynamics.start.graph, dynamics.start.result, c_.bits());
    if (!start.is_finite()) refuse("the start is not finite; give --start a value below 1e308");
    CriticalPoint* point =
        can_rebase()
            ? critical_points_[dynamics.phase_at(dynamics.first_count)].near(start, 0x1p-40)
            : nullptr;
    if (point != nullptr) {
      point->z.assign(start);
      point->orbit = 0;
    }
    return trace_from(start, dynamics.first_count);
  }

  GeneralOrbit trace_from(const BigComplex& z, std::int64_t n) {
    // Samples that rebase are about their spacing from the critical point, or more.
    const bool adds_c = !formula_.is_checked && !view_.julia;
    const double joining = adds_c ? view_.spacing : finest_spacing(formula_, least_spacing_);
    return trace_orbit(request_,
                       {.z = z,
                        .n = n,
                        .c_spacing = view_.julia ? kLogOfZero : view_.spacing,
                        .first_step_spacing = joining,
                        .finest = std::max(joining, 2 * finest_)},
                       control_);
  }

  /// A point can't change to another reference while its step depends on more than z.
  [[nodiscard]] bool can_rebase() const {
    return !formula_.uses_previous && !formula_.dynamics.depends_on(kN);
  }

  std::optional<Approach> approach(int step, const BigComplex& z, double radius) {
    CriticalPoint* point = can_rebase() ? critical_points_[step].near(z, radius) : nullptr;
    if (point == nullptr) return std::nullopt;
    if (point->orbit < 0) {
      if (std::ssize(wanted_) >= kMostCriticalOrbits + formula_.phases()) return std::nullopt;
      wanted_.push_back({point, step});
      point->orbit = static_cast<int>(wanted_.size());
    }
    BigComplex offset(z);
    offset.subtract(point->z);
    return Approach{offset.value(), point->orbit};
  }

  GeneralReferences& references_;
  const DeepFormula& formula_;
  const DeepView& view_;
  const Control& control_;
  double finest_;
  double least_spacing_ = view_.spacing;  ///< along the centre's orbit
  BigComplex center_, c_;
  TraceRequest request_;
  std::deque<CriticalPoints> critical_points_;  ///< of each phase
  std::vector<Wanted> wanted_;                  ///< the starts of the references after the first
};

}  // namespace

GeneralReferences::GeneralReferences(const DeepView& view, std::int64_t max_iter,
                                     const Control& control)
    : formula(view.dynamics, view.may_overflow),
      tolerance(view.tolerance - (formula.is_checked ? kCheckingMargin : 0)) {
  Builder builder(*this, view, max_iter, control);
  formula.is_checked ? builder.build_for_any() : builder.build_for_hybrid();
}

}  // namespace esc
