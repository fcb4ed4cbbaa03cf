// Newton's method for the attracting cycle of one point, from the returns that a kernel finds.
#pragma once

#include <complex>

#include "kernel/legs.hpp"

namespace esc {

class CycleSearch {
 public:
  enum class Verdict { goes_on, found, failed };

  /// Readies a leg that has its start, to look for returns within that many steps.
  CycleSearch(Leg& leg, double most_steps);

  /// Takes a leg that has been run, and readies it for another run. A formula that reads zprev
  /// needs the same leg with its `second_level` seeded. `axes` is 1 if the formula is holomorphic,
  /// or else 2.
  Verdict advance(Leg& leg, const Leg* second_level, int axes);

  [[nodiscard]] double period() const { return period_; }
  /// The largest eigenvalue of the cycle's derivative. Without holomorphy its conjugate is one too,
  /// and this is the one above the real axis.
  [[nodiscard]] std::complex<double> multiplier() const { return multiplier_; }
  /// Whether the orbit was so near to the cycle from the first that it can hardly miss it.
  [[nodiscard]] bool began_near() const;

 private:
  double period_ = 0;
  std::complex<double> multiplier_;
  double last_correction_ = 0;
  double drift_ = 0;  ///< of the multiplier, in all
  int runs_ = 0;
};

}  // namespace esc
