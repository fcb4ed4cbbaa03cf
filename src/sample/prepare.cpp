#include "sample/prepare.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>
#include <utility>

#include "deep/orbit_endings.hpp"
#include "deep/tuned/skip_tree.hpp"
#include "sample/convergence_hint.hpp"
#include "sample/iteration_limit.hpp"
#include "sample/probe.hpp"

namespace esc {
namespace {

constexpr int kLimitProbes = 4096;
/// About a second of one orbit of z² + c in doubles.
constexpr std::int64_t kStepsLookedAhead = 250'000'000;
/// The largest coordinate that is negligible beside kLargestFloatModulus.
constexpr double kLargestFloatCoordinate = 0x1p30;

/// log2 of the relative error that a skipped step may add to dz.
double skip_tolerance(const SamplePlan& plan) {
  // Skipping shifts a sample by about the tolerance times the radius, so a larger picture needs a
  // smaller one.
  double tolerance = std::floor((plan.spacing() / plan.frame.radius()).log2()) - 12;
  if (!plan.dynamics.polynomial && derivative_axes(plan.dynamics) == 2) {
    // Such steps skew the picture, errors included. A stretch says by how much, and has been
    // counted. The tuned kernel's tree has a margin of its own.
    constexpr double kUsualSkew = 12;
    tolerance -= std::floor(std::max(kUsualSkew - 2 * std::log2(plan.frame.narrowing), 0.0));
  }
  return std::min(tolerance, kStoredTolerance);
}

DeepView deep_view_of(const Scene& scene, const SamplePlan& plan) {
  const Frame& frame = plan.frame;
  const double samples = (frame.radius() / plan.spacing()).to_double() / frame.narrowing;
  const auto [xx, xy, yx, yy] = frame.stretch;
  return {.dynamics = plan.dynamics,
          .center = frame.center,
          .julia = scene.fractal.julia,
          .spacing = plan.spacing().log2(),
          .tolerance = skip_tolerance(plan),
          .bailout = plan.working_bailout(Precision::deep),
          .may_overflow = plan.may_overflow(),
          .radius = frame.radius().log2(),
          .extent = normalise({xx * samples, xy * samples, yx * samples, yy * samples, 0}),
          .fractal = scene.fractal};
}

class Preparation {
 public:
  Preparation(const Scene& scene, Isa isa, const Control& control, ReferenceCache& cache)
      : scene_(scene),
        isa_(resolve_isa(isa)),
        control_(control),
        plan_(plan_sampling(scene)),
        cache_(cache) {}

  std::shared_ptr<const Evaluator> run() && {
    if (!scene_.fractal.max_iter) plan_.max_iter = choose_limit();
    provide_references(plan_.max_iter);
    plan_.numbers.precision = choose_precision();
    suggest_converge(scene_, plan_, isa_, control_);
    auto for_cycles = references_for_cycles();
    return std::make_shared<Evaluator>(std::move(plan_), isa_, std::move(references_),
                                       std::move(for_cycles));
  }

 private:
  /// Only the general kernel finds deep cycles, and it can't follow the tuned one's references.
  std::shared_ptr<const References> references_for_cycles() {
    if (!is_deep() || !plan_.finds_cycles || !plan_.dynamics.polynomial) return nullptr;
    DeepView view = deep_view_of(scene_, plan_);
    view.dynamics.polynomial.reset();
    return cache_.companion().obtain(view, plan_.max_iter, control_);
  }

  [[nodiscard]] bool is_deep() const { return plan_.numbers.precision == Precision::deep; }

  void provide_references(std::int64_t max_iter) {
    if (!is_deep() || (references_ && references_->serve(max_iter))) return;
    references_.reset();
    references_ = cache_.obtain(deep_view_of(scene_, plan_), max_iter, control_);
  }

  /// For probes, which need counts alone.
  [[nodiscard]] Evaluator counter(Precision precision, std::int64_t max_iter) const {
    SamplePlan plan = plan_;
    plan.tracking = {};
    plan.shortcuts = true;
    plan.numbers.precision = precision;
    plan.max_iter = max_iter;
    return {std::move(plan), isa_, references_};
  }

  std::int64_t choose_limit() {
    // Release 1.0.0 drew other formulas in doubles as far as they go. Work that it saved resumes
    // only if the limit comes out the same.
    const bool probes_deep =
        is_deep() && (plan_.dynamics.polynomial || !plan_.numbers.is_drawable_in_doubles);
    // The dearer a step, the sooner the search gives up on points that may never be decided.
    LimitSearch search{1024, std::int64_t{1} << (probes_deep ? 40 : 24)};
    std::int64_t patience = steps_to_stall(plan_.dynamics) / 4;
    if (probes_deep && !plan_.dynamics.polynomial && !plan_.dynamics.is_hybrid) {
      search.most = has_calls(plan_.dynamics) ? 1 << 20 : 1 << 24;
    } else if (!probes_deep && !plan_.dynamics.polynomial) {
      search = plan_.dynamics.degree > 0 ? LimitSearch{512, 1 << 18} : LimitSearch{128, 1 << 12};
      // Orbits converge ever more slowly towards the edge of a bulb.
      if (plan_.converge > 0) search = {512, has_calls(plan_.dynamics) ? 1 << 14 : 1 << 18};
      patience = std::min<std::int64_t>(search.most, 1 << 16);
    }
    Points probe;
    probe.scatter(plan_.frame, plan_.aa, kLimitProbes);
    std::optional<double> rough_count;
    const auto round = [&](std::int64_t limit, EscapeBuffer& out) -> Outlook {
      // Most reference orbits end by themselves within that patience, and need only one tree.
      if (probes_deep) provide_references(std::max<std::int64_t>(limit, patience));
      control_.report({.stage = "choosing the iteration limit"});
      evaluate_probe(counter(probes_deep ? Precision::deep : Precision::f64, limit), probe, out,
                     control_);
      if (!probes_deep) return {patience};
      // Points that escape at all begin to within a few hundred turns of the reference.
      const std::int64_t turns =
          std::max(patience, std::int64_t{256} * references_->center_length());
      if (!references_->have_stalled()) return {std::min(turns, search.most / 4)};
      if (!rough_count) rough_count = count_center_in_doubles();
      return {turns, *rough_count < static_cast<double>(limit)};
    };
    return find_iteration_limit(probe, search, round, control_);
  }

  /// Far down a valley of the set, an orbit stalls and then escapes after all. Doubles are quick
  /// enough to look ahead for that.
  [[nodiscard]] double count_center_in_doubles() const {
    Points center;
    center.size = 1;
    center.x[0] = center.y[0] = center.spacing = 0;
    EscapeBuffer out(1, {});
    const int products = std::ilogb(std::max(plan_.dynamics.highest_degree, 2.0));
    // One point alone in a compiled program takes about ten times as long, and calls ten times
    // again.
    const int cost =
        plan_.dynamics.polynomial ? products : (has_calls(plan_.dynamics) ? 100 : 10) * products;
    counter(Precision::f64, kStepsLookedAhead / cost).evaluate(center, out, control_);
    return out.count[0];
  }

  [[nodiscard]] Precision choose_precision() const {
    // Floats count exactly only up to 2^24.
    const double extent =
        std::abs(plan_.center) + std::abs(plan_.julia) + plan_.frame.radius().to_double();
    const bool f32_possible = plan_.has_tuned_kernel() && plan_.tracking == Tracking{} &&
                              plan_.max_iter < (1 << 24) && plan_.bailout < kLargestFloatModulus &&
                              extent < kLargestFloatCoordinate;
    if (plan_.numbers.precision == Precision::f32 && !f32_possible) {
      control_.warn(
          "f32 serves only the built-in formulas' counts, up to a limit of 2^24; using f64");
      return Precision::f64;
    }
    const bool may_try = scene_.precision == Precision::automatic && !is_deep() && f32_possible;
    return may_try && f32_agrees() ? Precision::f32 : plan_.numbers.precision;
  }

  [[nodiscard]] bool f32_agrees() const {
    // The trial has to be small beside the render, and the samples far coarser than floats.
    const Frame& frame = plan_.frame;
    const double samples =
        static_cast<double>(frame.width) * static_cast<double>(frame.height) * plan_.aa * plan_.aa;
    const double finest =
        std::max(1.0, std::abs(plan_.center)) * 0x1p-16 / plan_.numbers.contraction;
    if (samples < 64.0 * kMaxPoints || plan_.spacing() < finest) return false;
    // A view with 1 difference in 1,000 would show 16 here, and 4 or fewer once in 3,000 times.
    // Most views show more than that in the first few batches.
    constexpr int kBatch = 1024;
    const Evaluator floats = counter(Precision::f32, plan_.max_iter);
    const Evaluator doubles = counter(Precision::f64, plan_.max_iter);
    Points probe;
    EscapeBuffer rough(kBatch, {});
    EscapeBuffer fine(kBatch, {});
    int differences = 0;
    for (int first = 0; first < 16 * kBatch && differences <= 4; first += kBatch) {
      probe.scatter(frame, plan_.aa, kBatch, first);
      evaluate_probe(floats, probe, rough, control_);
      evaluate_probe(doubles, probe, fine, control_);
      for (int k = 0; k < kBatch; ++k)
        differences += std::max(rough.count[k], -1.0) != std::max(fine.count[k], -1.0) ? 1 : 0;
    }
    return differences <= 4;
  }

  const Scene& scene_;
  Isa isa_;
  const Control& control_;
  SamplePlan plan_;
  ReferenceCache& cache_;
  std::shared_ptr<const References> references_;
};

}  // namespace

std::shared_ptr<const Evaluator> prepare_evaluator(const Scene& scene, Isa isa,
                                                   const Control& control, ReferenceCache* cache) {
  ReferenceCache own;
  return Preparation(scene, isa, control, cache != nullptr ? *cache : own).run();
}

}  // namespace esc
