// A parameter plane has one orbit, from 0. A Julia set has that of its centre, and that of 0 for
// the samples that rebase.
#include "deep/tuned/tuned_orbits.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "deep/references.hpp"
#include "deep/tuned/orbit_tracer.hpp"

namespace esc {
namespace {

OrbitRequest request_for_center(const DeepView& view) {
  if (view.julia) {
    return {.start = view.center,
            .c = *view.julia,
            .start_spacing = view.spacing,
            .extent = view.extent};
  }
  return {.start = {}, .c = view.center, .c_spacing = view.spacing, .extent = view.extent};
}

class TunedOrbits : public TracedOrbits {
 public:
  explicit TunedOrbits(const DeepView& its_view)
      : TracedOrbits(its_view),

        center_(view(), request_for_center(view())) {}

  [[nodiscard]] bool have_reached(std::int64_t max_iter) const override {
    return center_.has_reached(max_iter + 1) &&
           (!view().julia ||
            (critical_ && has_enough_bits(*critical_) && critical_->has_reached(max_iter + 1)));
  }

  void run_to(std::int64_t max_iter, const std::function<void()>& pause) override {
    center_.run_to(max_iter + 1, pause);
    if (!view().julia) return;
    // A longer orbit of the centre may show that the orbit of 0 needs more bits.
    OrbitTracer& critical =
        critical_ && has_enough_bits(*critical_) ? *critical_ : start_critical(joining_spacing());
    critical.run_to(max_iter + 1, pause);
  }

  [[nodiscard]] std::shared_ptr<const References> references(
      std::int64_t max_iter, double tolerance, const Control& control) const override {
    References::Tuned orbits;
    orbits.push_back(center_.reference(max_iter + 1, tolerance, control));
    if (critical_) orbits.push_back(critical_->reference(max_iter + 1, tolerance, control));
    return std::make_shared<References>(view(), std::move(orbits));
  }

  [[nodiscard]] std::int64_t steps() const override {
    return center_.steps() + (critical_ ? critical_->steps() : 0);
  }
  [[nodiscard]] std::size_t bytes() const override {
    return center_.bytes() + (critical_ ? critical_->bytes() : 0);
  }

  void transfer(Archive& archive) override {
    std::optional<double> joining;
    if (critical_) joining = critical_->request().first_step_spacing;
    archive(center_, joining);
    if (archive.is_reading() && joining) start_critical(*joining);
    if (critical_) archive(*critical_);
  }

 private:
  /// Samples that rebase are about their spacing from 0 or more, and the next step raises that to
  /// the power. One of them may be a thousand times nearer; the guard bits cover that for low
  /// powers.
  [[nodiscard]] double joining_spacing() const {
    const int power = view().dynamics.tuned_step().power();
    return power * center_.least_spacing() - 10 * std::max(power - 4, 0);
  }

  [[nodiscard]] bool has_enough_bits(const OrbitTracer& critical) const {
    return critical.request().first_step_spacing <= joining_spacing();
  }

  OrbitTracer& start_critical(double joining) {
    const OrbitRequest request{
        .start = {}, .c = center_.request().c, .first_step_spacing = joining};
    return critical_.emplace(view(), request);
  }

  OrbitTracer center_;
  std::optional<OrbitTracer> critical_;
};

}  // namespace

std::unique_ptr<TracedOrbits> make_tuned_orbits(const DeepView& view) {
  return std::make_unique<TunedOrbits>(view);
}

}  // namespace esc
