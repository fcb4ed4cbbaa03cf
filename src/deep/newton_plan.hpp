// How much precision each round of Newton's method deserves, and how much work is left.
//
// Near a simple root, each step gains twice the bits of the one before. If the last two steps
// differed by d bits, the next is 2d bits shorter again, and leaves an error 4d bits below its own
// length. So z is needed only that finely, and its derivative only to 4d bits. Far from a root d is
// small, and doubles serve for the derivative.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "deep/critical_orbit.hpp"

namespace esc {

/// Lengths are given by their logarithms to base 2.
class NewtonPlan {
 public:
  /// The nucleus is placed to this many bits below its minibrot's size.
  static constexpr double kAccuracy = 40;

  NewtonPlan(double reach, double size, int power)
      : reach_(std::min(reach, 0.0)),
        limit_(std::min(power * (reach - 4096), reach_) - kGuard),
        size_(size),
        next_(reach_) {}

  /// No round needs more.
  [[nodiscard]] std::int64_t most_bits() const { return static_cast<std::int64_t>(-limit_); }
  /// The minibrot's size in the direction in which it is thinnest.
  [[nodiscard]] double thickness() const { return size_ - skew_; }

  /// For the next round's orbit.
  [[nodiscard]] double resolution() const {
    const double for_step = next_ - gain() - 2 * skew_ - kStepGuard;
    return std::max(std::min(reach_ - kGuard, std::max(for_step, thickness() - kGuard)), limit_);
  }
  /// 0 if doubles will do.
  [[nodiscard]] std::int64_t tangent_bits() const {
    const double bits = gain() + 2 * skew_;
    return bits <= kBitsOfDoubles ? 0 : static_cast<std::int64_t>(bits + 32);
  }
  /// Whether a round of that resolution can confirm the nucleus.
  [[nodiscard]] bool is_fine(double resolution) const {
    return resolution <= thickness() - 2 * kAccuracy;
  }
  /// Whether the steps shrink as they do near a simple root.
  [[nodiscard]] bool is_converging() const { return shrinkage_ >= 6; }

  /// Takes note of a round whose step had the length `moved`.
  void note(double moved, double size, double skew) {
    const double gained = tangent_bits() == 0 ? kBitsOfDoubles : gain();
    const bool is_noise = moved < resolution() + kNoise;
    shrinkage_ = has_moved_ && !is_noise ? std::max(moved_ - moved, 0.0) : 0;
    size_ = size;
    skew_ = skew;
    // A guess that is better than this round could see may be the nucleus itself.
    next_ = is_noise ? goal() : moved - std::min(2 * shrinkage_, gained);
    moved_ = moved;
    has_moved_ = !is_noise;
  }

  /// Of the next round, for each step of its orbit.
  [[nodiscard]] double cost() const {
    const auto tangents = static_cast<double>(tangent_bits());
    // On average, an orbit has dropped about half of the bits that the reach calls for.
    return cost_of_step(reach_ / 2 - resolution()) +
           (tangents > 0 ? 3 * cost_of_step(tangents) : 0);
  }
  /// Of that round and all after it, if it is converging.
  [[nodiscard]] double cost_left() const {
    NewtonPlan plan = *this;
    double sum = cost();
    for (int round = 0; round < 32 && plan.next_ > thickness() - kAccuracy; ++round) {
      plan.note(plan.next_, size_, skew_);
      sum += plan.cost();
    }
    return sum;
  }

  /// A step that is not this many bits above the resolution may be rounding alone.
  static constexpr double kNoise = 16;

 private:
  static constexpr double kGuard = 100, kStepGuard = 48;
  /// What is left of 53 after the rounding of a long orbit.
  static constexpr double kBitsOfDoubles = 40;
  static constexpr double kLeastGain = 20;

  /// Once the error is this small, one more round confirms it.
  [[nodiscard]] double goal() const { return thickness() - kAccuracy - 16; }
  /// How far below its length the next step should be right.
  [[nodiscard]] double gain() const {
    return std::max(std::min(4 * shrinkage_, next_ - goal()), kLeastGain);
  }

  double reach_, limit_;
  double size_, skew_ = 0;
  double next_;  ///< the expected length of the next step
  double moved_ = 0, shrinkage_ = 0;
  bool has_moved_ = false;
};

}  // namespace esc
