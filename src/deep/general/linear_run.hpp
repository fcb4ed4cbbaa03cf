// Steps of a reference orbit, taken as one linear map. tuned/skip_tree.cpp has the mathematics;
// with zprev, the state has two levels, and the maps have a block for each pair of them.
#pragma once

#include <array>

#include "deep/general/precise_orbit.hpp"

namespace esc {

/// Its members are those of a GeneralNode.
struct LinearRun {
  /// With no steps.
  LinearRun() = default;
  /// One step, which is linear for differences below 2^limit.
  LinearRun(const StepDerivatives& step, double limit, bool uses_previous);

  /// Demands that the state at the end be below 2^limit.
  void bound(double limit);
  /// This run, and then another. Finding the noise takes most of the time.
  [[nodiscard]] LinearRun then(const LinearRun& next, bool finds_noise) const;

  /// The largest exponent among the blocks.
  [[nodiscard]] double a_exponent() const;
  [[nodiscard]] double b_exponent() const;

  void transfer(Archive& archive) { archive(levels, a, b, w_limit, dc_limit, w_noise, dc_noise); }

  int levels = 1;
  std::array<std::array<WideMatrix, 2>, 2> a{{{kIdentity, kZeroMatrix}, {kZeroMatrix, kIdentity}}};
  std::array<WideMatrix, 2> b{kZeroMatrix, kZeroMatrix};
  double w_limit = -kLogOfZero, dc_limit = -kLogOfZero;
  double w_noise = kLogOfZero, dc_noise = kLogOfZero;
};

}  // namespace esc
