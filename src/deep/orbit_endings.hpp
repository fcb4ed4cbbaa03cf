// Tests for a reference orbit that need not go on, although it has not escaped.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "deep/reference_orbit.hpp"
#include "formula/compiler.hpp"

namespace esc {

/// Brent's method, with the checkpoint on the orbit's nearest approach to 0: there a cycle of a
/// deep minibrot is as large as the value itself, and so shows in 53 bits.
///
/// A close return with a small multiplier is not yet a cycle. After any dip towards 0 an orbit
/// repeats its own beginning, and the next dip shrinks the multiplier, whatever happened between
/// them. So the return must also be within the distance over which every step was nearly linear.
class CycleDetector {
 public:
  explicit CycleDetector(int power) : power_(power) {}

  /// Takes z at step n, and the derivative of the step that led to it.
  bool has_settled(std::int64_t n, WidePoint z, const WideMatrix& derivative) {
    if (n >= window_end_ || z.exponent() < checkpoint_.exponent() - 1) {
      if (n >= window_end_) window_end_ = 2 * n;
      checkpoint_ = z;
      multiplier_ = kIdentity;
      growth_ = 0;
      returns_ = 0;
      return false;
    }
    multiplier_ = derivative * multiplier_;
    growth_ = std::max(
        growth_, multiplier_.exponent + static_cast<double>(checkpoint_.exponent() - z.exponent()));
    if (multiplier_.exponent > 0 || (z - checkpoint_).exponent() > checkpoint_.exponent() - 40 ||
        basin() < 0x1p-36)
      return false;
    // A cycle that attracts only feebly may not attract the neighbouring samples at all.
    return ++returns_ <= 64 && multiplier_.exponent < -3;
  }

  /// Points this near to the checkpoint, relative to its size, follow the same cycle.
  [[nodiscard]] double basin() const { return std::min(0x1p-12, std::exp2(-growth_ - 3) / power_); }

 private:
  int power_;
  std::int64_t window_end_ = 1;
  WidePoint checkpoint_;
  WideMatrix multiplier_ = kIdentity;
  double growth_ = 0;  ///< log2 of the most that a relative difference has grown since then
  std::int64_t returns_ = 0;
};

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
  /// Takes log2 of the samples' spacing after each step.
  void note(double spacing) {
    widest_ = std::max(widest_, spacing);
    if (std::ssize(early_) <= kLongestReference >> kDoublings) early_.push_back(widest_);
  }
  [[nodiscard]] bool has_stalled(std::int64_t steps, std::int64_t least_steps) const {
    return steps >= least_steps && widest_ - early_[steps >> kDoublings] < 40;
  }

 private:
  static constexpr int kDoublings = 12;

  double widest_ = kLogOfZero;
  std::vector<double> early_;  ///< `widest_` at each of the first steps
};

}  // namespace esc
