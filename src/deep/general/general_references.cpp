// A hybrid has one reference from 0 for each phase, since samples may rebase in any of them. In
// another formula, the centre's orbit shows which critical points need a reference, and those
// orbits may show more.
#include "deep/general/general_references.hpp"

#include <algorithm>
#include <deque>
#include <utility>

#include "deep/general/asymptote.hpp"
#include "deep/general/critical_points.hpp"
#include "deep/general/general_tracer.hpp"
#include "deep/references.hpp"
#include "formula/expansion.hpp"

namespace esc {
namespace {

/// Samples near any further critical points go the slow way if they have to.
constexpr int kMostCriticalOrbits = 32;
/// Keeps the errors of skips well below those at which a sample is lost.
constexpr double kCheckingMargin = 8;

GeneralReferences without_orbits(const DeepView& view) {
  DeepFormula formula(view.dynamics, view.may_overflow);
  const double tolerance = view.tolerance - (formula.is_checked ? kCheckingMargin : 0);
  return {std::move(formula), tolerance};
}

class GeneralOrbits : public TracedOrbits {
 public:
  explicit GeneralOrbits(const DeepView& view)
      : TracedOrbits(view),
        outline_(without_orbits(view)),
        finest_(finest_spacing(formula(), view.spacing)),
        center_(view.center.re, view.center.im, most_bits_for(formula(), finest_)),
        c_(view.julia.value_or(view.center).re, view.julia.value_or(view.center).im,
           center_.bits()),
        request_{formula(),
                 c_,
                 view.bailout,
                 outline_.tolerance,
                 [this](int step, const BigComplex& z, double radius) {
                   return approach(step, z, radius);
                 },
                 [this] { return static_cast<std::int32_t>(orbits_.size()); }} {
    formula().is_checked ? plan_for_any() : plan_for_hybrid();
  }

  [[nodiscard]] bool have_reached(std::int64_t max_iter) const override {
    return std::ranges::all_of(orbits_, [&](const Orbit& orbit) {
      return has_enough_bits(orbit) && orbit.tracer->has_reached(steps_for(max_iter));
    });
  }

  void run_to(std::int64_t max_iter, const std::function<void()>& pause) override {
    const auto run = [&](Orbit& orbit) {
      if (!has_enough_bits(orbit))
        orbit.tracer = std::make_unique<GeneralTracer>(view(), request_, start_of(orbit));
      orbit.tracer->run_to(steps_for(max_iter), pause);
    };
    // The centre's goes first, since it shows how many bits the others need.
    run(orbits_[outline_.first_orbit]);
    // NOLINTNEXTLINE(modernize-loop-convert): the list grows meanwhile
    for (std::size_t k = 0; k < orbits_.size(); ++k) run(orbits_[k]);
  }

  [[nodiscard]] std::shared_ptr<const References> references(
      std::int64_t max_iter, double tolerance, const Control& control) const override {
    auto general = std::make_shared<GeneralReferences>(outline_);
    general->tolerance -= std::max(view().tolerance - tolerance, 0.0);
    auto context = std::make_shared<ReplayContext>(ReplayContext{
        formula(), c_, view().bailout, general->tolerance, view().layout.between_waypoints, {}});
    for (const CriticalPoints& points : critical_points_)
      context->critical_points.emplace_back(points.found().begin(), points.found().end());
    for (const Orbit& orbit : orbits_) {
      control.check();
      general->orbits.push_back(orbit.tracer->reference(steps_for(max_iter), context));
    }
    return std::make_shared<References>(view(), std::move(general));
  }

  [[nodiscard]] std::int64_t steps() const override {
    std::int64_t sum = 0;
    for (const Orbit& orbit : orbits_) sum += orbit.tracer ? orbit.tracer->steps() : 0;
    return sum;
  }

  [[nodiscard]] std::size_t bytes() const override {
    std::size_t sum = 0;
    for (const Orbit& orbit : orbits_) sum += orbit.tracer ? orbit.tracer->bytes() : 0;
    return sum;
  }

  void transfer(Archive& archive) override {
    // The tables hold what the formula's graph calls for, so they are of no use with another graph.
    for (const DeepStep& step : formula().steps) {
      std::vector<Value> slots = step.slots;
      archive(slots);
      Archive::require(slots == step.slots);
    }
    for (CriticalPoints& points : critical_points_) archive(points);
    const std::size_t count = archive.length(orbits_.size());
    Archive::require(count >= orbits_.size());
    while (orbits_.size() < count) want(BigComplex(c_.bits()), 0);
    for (Orbit& orbit : orbits_) {
      bool has_begun = orbit.tracer != nullptr;
      archive(orbit.z, orbit.n, has_begun);
      if (!has_begun) continue;
      OrbitStart start = orbit.tracer ? orbit.tracer->start() : start_of(orbit);
      archive(start);
      if (archive.is_reading())
        orbit.tracer = std::make_unique<GeneralTracer>(view(), request_, start);
      archive(*orbit.tracer);
    }
  }

 private:
  struct Orbit {
    BigComplex z;
    std::int64_t n;
    bool is_of_pixel;  ///< it starts at the centre's pixel, and otherwise at z
    std::unique_ptr<GeneralTracer> tracer{};
  };

  static std::int64_t steps_for(std::int64_t max_iter) { return max_iter + 2; }
  [[nodiscard]] const DeepFormula& formula() const { return outline_.formula; }

  void plan_for_hybrid() {
    for (int phase = 0; phase < formula().phases(); ++phase) want(BigComplex(c_.bits()), phase);
    const std::optional<int> count_at_zero = formula().dynamics.count_at_zero();
    if (!count_at_zero) return want_center();
    outline_.first_orbit_count = *count_at_zero;
    outline_.first_orbit = formula().dynamics.phase_at(*count_at_zero);
  }

  void plan_for_any() {
    for (int phase = 0; phase < formula().phases(); ++phase)
      critical_points_.emplace_back(formula().steps[phase], c_);
    want_center();
    const WidePoint c = c_.value();
    const auto found =
        can_rebase() ? find_asymptote(formula(), {c.x.to_double(), c.y.to_double()}, view().spacing)
                     : std::nullopt;
    if (!found) return;
    outline_.asymptote = *found;
    outline_.asymptote.orbit = want(BigComplex(std::complex(found->start_x, found->start_y)), 0);
  }

  void want_center() {
    const Dynamics& dynamics = formula().dynamics;
    const bool is_constant = dynamics.start.root().op == Opcode::constant;
    outline_.first_orbit_count = dynamics.first_count - (is_constant ? 0 : 1);
    outline_.first_orbit = static_cast<int>(orbits_.size());
    if (!is_constant) return orbits_.push_back({center_, dynamics.first_count, true});
    // If it starts at a critical point, as it mostly does, it is that point's reference too.
    const BigComplex start = exact_constant(dynamics.start.graph, dynamics.start.result, c_.bits());
    if (!start.is_finite()) refuse("the start is not finite; give --start a value below 1e308");
    CriticalPoint* point =
        formula().is_checked && can_rebase()
            ? critical_points_[dynamics.phase_at(dynamics.first_count)].near(start, 0x1p-40)
            : nullptr;
    if (point != nullptr) {
      point->z.assign(start);
      point->orbit = 0;
    }
    want(start, dynamics.first_count);
  }

  /// Returns the index of its reference.
  int want(const BigComplex& z, std::int64_t n) {
    orbits_.push_back({z, n, false});
    return static_cast<int>(orbits_.size()) - 1;
  }

  /// Samples that rebase are about their spacing from the critical point, or more.
  [[nodiscard]] double joining_spacing() const {
    if (!formula().is_checked && !view().julia) return view().spacing;
    const Orbit& first = orbits_[outline_.first_orbit];
    const double least = first.is_of_pixel && first.tracer ? first.tracer->least_spacing() : 0;
    return finest_spacing(formula(), std::min(least, view().spacing));
  }

  [[nodiscard]] OrbitStart start_of(const Orbit& orbit) const {
    if (orbit.is_of_pixel) return start_at_point(formula(), center_, view().spacing);
    const double joining = joining_spacing();
    return {.z = orbit.z,
            .n = orbit.n,
            .c_spacing = view().julia ? kLogOfZero : view().spacing,
            .first_step_spacing = joining,
            .finest = std::max(joining, 2 * finest_)};
  }

  /// A longer orbit of the centre may show that another needs more bits than it was begun with.
  [[nodiscard]] bool has_enough_bits(const Orbit& orbit) const {
    return orbit.tracer &&
           (orbit.is_of_pixel || orbit.tracer->start().first_step_spacing <= joining_spacing());
  }

  /// A point can't change to another reference while its step depends on more than z.
  [[nodiscard]] bool can_rebase() const {
    return !formula().uses_previous && !formula().dynamics.depends_on(kN);
  }

  std::optional<Approach> approach(int step, const BigComplex& z, double radius) {
    CriticalPoint* point = can_rebase() ? critical_points_[step].near(z, radius) : nullptr;
    if (point == nullptr) return std::nullopt;
    if (point->orbit < 0) {
      if (std::ssize(orbits_) > kMostCriticalOrbits + formula().phases()) return std::nullopt;
      point->orbit = want(point->z, step);
    }
    return approach_to(*point, z);
  }

  GeneralReferences outline_;  ///< all but the orbits
  double finest_;
  BigComplex center_, c_;
  TraceRequest request_;
  std::deque<CriticalPoints> critical_points_;  ///< of each phase
  std::deque<Orbit> orbits_;
};

}  // namespace

std::unique_ptr<TracedOrbits> make_general_orbits(const DeepView& view) {
  return std::make_unique<GeneralOrbits>(view);
}

}  // namespace esc
