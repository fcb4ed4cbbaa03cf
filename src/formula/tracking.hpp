// What to follow along an orbit besides z. The kernels include this, so it holds plain data.
#pragma once

#include <cstdint>

namespace esc {

/// A running measure of the orbit. Old steps fade, so that it keeps its contrast at any depth.
enum class Statistic : std::uint8_t { none, stripe, trap };

/// `stripe` averages sin(5·arg z), and gives each new step this weight.
constexpr double kStripeWeight = 0.08;
/// `trap` is the least distance to the axes, which each step first raises to growth·trap + creep.
constexpr double kTrapGrowth = 1.08, kTrapCreep = 0.0005;
/// Only this many steps before an escape can show. An earlier one is at most 6e-6 of a stripe. In a
/// trap it has grown to 400, and the orbit of a polynomial has long since come nearer than that.
constexpr int kStatisticWindow = 144;
/// A window that is short by this many steps still leaves no trace.
constexpr int kStatisticSlack = 8;

/// The stripe needs 1/√n. A root and a division would take longer than all the rest of a step, and
/// the CPUs' own estimates differ between makers. So, as in Lomont's "Fast inverse square root"
/// (2003), r is kRootSeed less half of n's bits, which is right within 4%. The factor that is
/// missing is 1/√(n·r²), and this cubic in n·r² fits it within 8e-7.
constexpr std::uint64_t kRootSeed = 0x5fe6eb50c7b537a9;
constexpr double kRootCorrection[]{2.1890767787313328, -2.1909517983474753, 1.3146723440046393,
                                   -0.3127980694220829};
/// Added to |z|², so that the sine is 0 at z = 0.
constexpr double kLeastNorm = 1e-300;

/// What a point remembers of its last steps, where orbits may converge. See
/// kernel/generic/convergence.hpp.
enum StepMemory : int {
  kLastStep = 0,  ///< its length squared
  kStepBefore = 1,
  kPlainMemory = 2,   ///< the rest is for slopes
  kLastGradient = 2,  ///< of the logarithm of that length, along both axes
  kGradientBefore = 4,
  kSteepness = 6,
  kWholeMemory = 7,
};
/// The square of a step, over that of z, which rounding alone may cause.
constexpr double kStepNoise = 0x1p-96;
/// A step whose square is below this share of that of z has no direction to speak of.
constexpr double kLeastDirectedStep = 0x1p-80;

struct Tracking {
  bool derivative = false;  ///< for distance estimates and lighting
  Statistic statistic = Statistic::none;
  bool attractor = false;  ///< the point or the cycle that an orbit settles on

  bool operator==(const Tracking&) const = default;
};

}  // namespace esc
