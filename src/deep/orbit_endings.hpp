// How a reference orbit ends, and the tests for it that all formulas share.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "base/archive.hpp"
#include "deep/deep_view.hpp"
#include "formula/compiler.hpp"

namespace esc {

/// Saved references hold these numbers.
enum class Ending : std::int32_t {
  escaped,
  closed,     ///< it came back to a critical point, as nearly as the samples need
  attracted,  ///< it settled on a cycle
  dispersed,  ///< the samples are so far apart that none can still be following it
  limit,      ///< it could go on
  stalled,    ///< it could go on, but it has long stopped pulling the samples apart
};

/// Shorter orbits go round again before they close, to spread the cost of a sweep.
constexpr std::int64_t kShortestClosedOrbit = 64;

/// Roughly how long a step of z² + c takes where samples are 2^spacing apart.
inline double seconds_of_step(double spacing) {
  const double bits = std::max(-spacing, 0.0);
  return 60e-9 + 6e-12 * bits * std::sqrt(bits);
}

/// An orbit's first steps cost too little to be worth saving. So it closes only within a few
/// samples of a nucleus there, and begins in MPFR, as in release 1.0.0. Most pictures then stay the
/// same to the last bit.
inline std::int64_t cheap_steps(double spacing, const OrbitLayout& layout) {
  const double steps = 0.05 / seconds_of_step(spacing);
  return std::min<std::int64_t>(static_cast<std::int64_t>(steps), layout.head);
}

/// Whether an orbit may close at `z`, which is measured from a critical point. `spacing` says how
/// the samples lie about it, and `extent` is the view's.
///
/// Samples rebase where the orbit closes: each takes Z + dz as its new difference. That loses
/// nothing as long as Z is not much larger than the dz of the outer samples. So the orbit need not
/// come back to 0 itself. It is enough that the orbit of some point in or near the view does, which
/// makes that point a nucleus and this step its period. To first order, that point is at
/// -spacing⁻¹·z. Wider views about the same centre have larger dz, so the orbit serves them too.
inline bool is_nucleus_near(WidePoint z, const WideMatrix& spacing, const WideMatrix& extent) {
  const auto size = static_cast<double>(z.exponent());
  if (size > spacing.exponent + extent.exponent + 5) return false;
  // Here the samples have all left, in whichever direction they were drawn apart.
  if (size < spacing.exponent) return true;
  const WideMatrix view = spacing * extent;
  return least_stretch(view) > kLogOfZero && (inverse(view) * z).exponent() < 2;
}

/// How long an orbit is followed before it may count as stalled: the dearer its steps, the sooner.
constexpr std::int64_t kTunedStepsToStall = 1 << 22;
inline std::int64_t steps_to_stall(const Dynamics& dynamics) {
  if (dynamics.polynomial) return kTunedStepsToStall;
  return dynamics.is_hybrid ? 1 << 20 : (has_calls(dynamics) ? 1 << 14 : 1 << 18);
}

/// On its way to an escape, an orbit pulls its neighbours apart exponentially. At the edge of a
/// cardioid or a bulb it does so only as a power of n, and may go on for 1e15 steps. This tells the
/// two apart by the growth over the last twelve doublings of n, which is long enough to reach back
/// before the first period of any minibrot whose valleys the orbit could still leave.
class StallDetector {
 public:
  /// Takes log2 of the samples' spacing after each step, which is a whole number.
  void note(std::int64_t steps, double spacing) {
    if (records_.empty() || spacing > records_.back().spacing) records_.push_back({steps, spacing});
  }

  /// For an orbit that is cut short after any of the steps noted.
  [[nodiscard]] Ending ending_after(std::int64_t steps, std::int64_t least_steps) const {
    const bool has_stalled =
        steps >= least_steps && widest_after(steps) - widest_after((steps >> 12) + 1) < 40;
    return has_stalled ? Ending::stalled : Ending::limit;
  }

  void transfer(Archive& archive) { archive(records_); }

 private:
  struct Record {
    std::int64_t steps;
    double spacing;
  };

  [[nodiscard]] double widest_after(std::int64_t steps) const {
    const auto next = std::ranges::upper_bound(records_, steps, {}, &Record::steps);
    return next == records_.begin() ? kLogOfZero : std::prev(next)->spacing;
  }

  std::vector<Record> records_;  ///< each time that the spacing was wider than ever
};

}  // namespace esc
