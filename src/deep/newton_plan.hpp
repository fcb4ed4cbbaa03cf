// How much precision each round of Newton's method deserves, and how much work is left.
//
// If z is about linear in c within a radius R, a step of length m leaves an error of m²/R. So the
// round needs z only that finely, and its derivative only to a relative m/R. Far from a root m is
// about R, and doubles serve for the derivative. Near one, the bits below R double in each round.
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

  /// If `is_exact`, even the steps far from a root are right to about twice the bits of doubles.
  NewtonPlan(double reach, double size, int power, bool is_exact)
      : least_gain_(is_exact ? 96 : 20),
        reach_(std::min(reach, 0.0)),
        limit_(std::min(power * (reach - 4096), reach_) - kGuard),
        size_(size),
        linear_(reach_),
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
    return bits <= kBitsOfDoubles ? 0 : static_cast<std::int64_t>(bits + kTangentGuard);
  }
  /// Whether a round of that resolution can confirm the nucleus.
  [[nodiscard]] bool is_fine(double resolution) const {
    return resolution <= thickness() - 2 * kAccuracy;
  }
  /// Whether the steps are so short that they must lead to a root, unless a fold is in the way.
  [[nodiscard]] bool is_converging() const { return next_ < linear_ - 12; }

  /// Whether the next round's derivative has the bits to be inverted, if it has this skew.
  [[nodiscard]] bool can_invert(double skew) const {
    return 2 * skew < std::max(static_cast<double>(tangent_bits()), 53.0) - 16;
  }
  void expect_skew(double skew) { skew_ = skew; }

  /// Takes note of a round whose step had the length `moved`, with z about linear within `linear`.
  void note(double moved, double linear, double size, double skew) {
    const double gained = tangent_bits() == 0 ? kBitsOfDoubles : gain() + kTangentGuard;
    const double noise = resolution();
    linear_ = linear;
    size_ = size;
    skew_ = skew;
    // A guess that is better than this round could see may be the nucleus itself.
    next_ = moved < noise + kNoise
                ? goal()
                : std::max(moved - std::clamp(linear - moved, 0.0, gained), noise);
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
      plan.note(plan.next_, linear_, size_, skew_);
      sum += plan.cost();
    }
    return sum;
  }

  /// A step that is not this many bits above the resolution may be rounding alone.
  static constexpr double kNoise = 16;

 private:
  static constexpr double kGuard = 100, kStepGuard = 48, kTangentGuard = 32;
  /// What is left of 53 after the rounding of a long orbit.
  static constexpr double kBitsOfDoubles = 40;

  /// Once the error is this small, one more round confirms it.
  [[nodiscard]] double goal() const { return thickness() - kAccuracy - 16; }
  /// How far below its length the next step should be right.
  [[nodiscard]] double gain() const {
    return std::max(std::min(linear_ - next_, next_ - goal()), least_gain_);
  }

  double least_gain_;
  double reach_, limit_;
  double size_, skew_ = 0;
  double linear_;
  double next_;  ///< the expected length of the next step
};

}  // namespace esc
