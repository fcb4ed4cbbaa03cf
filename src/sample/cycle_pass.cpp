// An orbit takes very long to come to rest on a cycle that attracts only weakly, so the cycle is
// solved for instead. The idea is that of Claude Heiland-Allen's "Practical interior distance
// rendering" (mathr.co.uk), with near returns in place of atom domains, since only the orbit of a
// critical point has those.
//
// The search goes in rounds, each with a window twice as long as the last:
// 1. The orbit *settles* for two windows.
// 2. From there it runs a *leg* of one window. Its nearest return to the leg's start suggests a
//    period, and gives the derivative of those steps.
// 3. Newton's method moves the start towards a point of that period, with one more leg for each of
//    its steps. If a leg returns sooner, the period was a multiple of the true one.
// 4. If that finds no cycle, or one that repels, the point goes on to the next round.
//
// A formula may have several attracting cycles, and Newton's method may leap to one that is not the
// orbit's. So a cycle counts only if the orbit had come near to it, or in the last round. z^p + c
// has only one.
#include "sample/cycle_pass.hpp"

#include <algorithm>
#include <vector>

#include "deep/reference_reuse.hpp"
#include "deep/references.hpp"
#include "kernel/dispatch.hpp"
#include "sample/aligned_array.hpp"
#include "sample/cycle_search.hpp"

namespace esc {
namespace {

constexpr int kMostLegs = 2048;

SamplePlan plan_for_legs(SamplePlan plan) {
  plan.converge = 0;
  plan.tracking = {.derivative = true};
  return plan;
}

}  // namespace

/// For a batch of a job's points.
class CyclePass::Search {
 public:
  Search(const CyclePass& pass, const DirectJob& job, bool is_deep, double spacing,
         const Control& control)
      : pass_(pass),
        job_(job),
        is_deep_(is_deep),
        spacing_(spacing),
        control_(control),
        levels_(pass.plan_.dynamics.depends_on(kZPrev) ? 2 : 1),
        axes_(derivative_axes(pass.plan_.dynamics)) {}

  void run(std::vector<int> points) {
    const auto& polynomial = pass_.plan_.dynamics.polynomial;
    const bool has_one_cycle = polynomial && polynomial->family == Family::mandelbrot;
    // References end at the limit. Elsewhere, a low one need not cost the small bulbs their colour.
    const std::int64_t longest = (is_deep_ ? job_.max_iter - job_.first_count
                                           : std::max<std::int64_t>(job_.max_iter, 2048)) /
                                 2;
    for (std::int64_t window = 1; window < 2 * longest && !points.empty(); window *= 2) {
      run_round(points, std::min(window, longest), has_one_cycle || window >= longest);
      std::erase_if(points, [&](int point) { return job_.out.period[point] > 0; });
    }
  }

 private:
  void run_round(const std::vector<int>& points, std::int64_t window, bool takes_any_cycle) {
    points_ = points;
    legs_.assign(points.size(), {});
    run_legs({legs_.data(), window, levels_, 0}, job_.first_count + 2 * window);
    searches_.clear();
    for (Leg& leg : legs_) searches_.emplace_back(leg, static_cast<double>(window));
    // An orbit that has overflowed has no tolerance.
    keep_if([&](std::size_t k) { return legs_[k].anchor >= 0 && legs_[k].tolerance < HUGE_VAL; });
    while (!legs_.empty()) {
      if (levels_ == 2) {
        second_levels_ = legs_;
        run_legs({second_levels_.data(), 0, levels_, 1}, window);
      }
      run_legs({legs_.data(), 0, levels_, 0}, window);
      keep_if([&](std::size_t k) {
        CycleSearch& search = searches_[k];
        const auto verdict =
            search.advance(legs_[k], levels_ == 2 ? &second_levels_[k] : nullptr, axes_);
        if (verdict == CycleSearch::Verdict::found && (takes_any_cycle || search.began_near()))
          record(points_[k], search);
        return verdict == CycleSearch::Verdict::goes_on;
      });
    }
  }

  template <class Test>
  void keep_if(Test test) {
    std::size_t kept = 0;
    for (std::size_t k = 0; k < legs_.size(); ++k) {
      if (!test(k)) continue;
      if (kept != k) {
        points_[kept] = points_[k];
        legs_[kept] = legs_[k];
        searches_[kept] = searches_[k];
      }
      ++kept;
    }
    legs_.resize(kept);
  }

  void record(int point, const CycleSearch& search) const {
    job_.out.period[point] = static_cast<float>(search.period());
    job_.out.attractor_x[point] = static_cast<float>(search.multiplier().real());
    job_.out.attractor_y[point] = static_cast<float>(search.multiplier().imag());
  }

  void run_legs(const Legs& legs, std::int64_t limit) {
    DirectJob job = job_;
    job.size = static_cast<int>(legs_.size());
    const double origin_x = is_deep_ ? pass_.origin_.x.in_units(job.exponent) : 0;
    const double origin_y = is_deep_ ? pass_.origin_.y.in_units(job.exponent) : 0;
    for (int k = 0; k < job.size + kPadding; ++k) {
      const int point = points_[std::min(k, job.size - 1)];
      x_[k] = job_.x[point] + origin_x;
      y_[k] = job_.y[point] + origin_y;
    }
    job.x = x_.data();
    job.y = y_.data();
    job.max_iter = limit;
    job.out = {};
    job.out.count = counts_.data();
    job.converge = 0;
    job.legs = &legs;
    if (is_deep_ && pass_.deep_) {
      pass_.deep_->run_legs(pass_.plan_, pass_.kernels_, job, spacing_);
    } else {
      (legs.settling_window > 0 ? pass_.settling_ : pass_.returning_)
          .run(pass_.plan_, pass_.kernels_, job);
    }
    control_.check();
  }

  const CyclePass& pass_;
  const DirectJob& job_;
  bool is_deep_;
  double spacing_;
  const Control& control_;
  int levels_, axes_;
  // Of the points that are still in the round. Only `legs_` is cut to their number.
  std::vector<int> points_;
  std::vector<Leg> legs_, second_levels_;
  std::vector<CycleSearch> searches_;
  AlignedArray<double> x_{kMostLegs}, y_{kMostLegs}, counts_{kMostLegs};
};

CyclePass::CyclePass(const SamplePlan& plan, Isa isa, std::shared_ptr<const References> references)
    : plan_(plan_for_legs(plan)),
      kernels_(kernels_for(isa)),
      settling_(plan_, {.tracking = {}, .knows_counts = true}, isa),
      returning_(plan_, {.tracking = plan_.tracking, .knows_counts = true}, isa),
      references_(std::move(references)) {
  if (!references_) return;
  deep_.emplace(plan_, *references_, isa);
  origin_ = offset_from(references_->view(), plan_.frame.center);
}

void CyclePass::run(const DirectJob& job, bool is_deep, double spacing,
                    const Control& control) const {
  Search search(*this, job, is_deep, spacing, control);
  for (int next = 0; next < job.size;) {
    std::vector<int> inside;
    for (; next < job.size && std::ssize(inside) < kMostLegs; ++next) {
      if (job.out.count[next] < 0) inside.push_back(next);
    }
    search.run(std::move(inside));
  }
}

}  // namespace esc
