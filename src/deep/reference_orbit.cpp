#include "deep/reference_orbit.hpp"

#include <algorithm>
#include <cmath>

#include "deep/big_complex.hpp"

namespace esc {
namespace {

using Ending = ReferenceOrbit::Ending;

/// A step's rounding error is this many bits below the distance between samples.
constexpr double kGuardBits = 56;
/// Parts below 2^this are kept as FinePoints.
constexpr std::int64_t kLeastPlainExponent = -1000;
/// Shorter orbits go round again before they close, to spread the cost of a sweep.
constexpr std::int64_t kShortestClosedOrbit = 64;

/// Samples drift apart along the orbit, so its later steps need far fewer bits than its first.
std::int64_t bits_for(double spacing) {
  constexpr std::int64_t kLimb = 64;
  return (static_cast<std::int64_t>(std::max(kGuardBits - spacing, 64.0)) + kLimb - 1) / kLimb *
         kLimb;
}

/// Brent's method, with the checkpoint on the orbit's nearest approach to 0: there a cycle of a
/// deep minibrot is as large as the value itself, and so shows in 53 bits.
///
/// A close return with a small multiplier is not yet a cycle. After any dip towards 0 an orbit
/// repeats its own beginning, and the next dip shrinks the multiplier, whatever happened between
/// them. So the return must also be within the distance over which every step was nearly linear.
class CycleWatch {
 public:
  explicit CycleWatch(int power) : power_(power) {}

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

/// On its way to an escape, an orbit pulls its neighbours apart exponentially. At the edge of a
/// cardioid or a bulb it does so only as a power of n, and may go on for 1e15 steps. This tells the
/// two apart by the growth over the last twelve doublings of n, which is long enough to reach back
/// before the first period of any minibrot whose valleys the orbit could still leave.
class StallWatch {
 public:
  explicit StallWatch(std::int64_t steps) : steps_(steps) {}

  /// Takes log2 of the samples' spacing at step n.
  void note(std::int64_t n, double spacing) {
    widest_ = std::max(widest_, spacing);
    if (n <= steps_ >> 12) widest_early_ = widest_;
  }
  [[nodiscard]] bool has_stalled() const {
    return steps_ >= (1 << 22) && widest_ - widest_early_ < 40;
  }

 private:
  std::int64_t steps_;
  double widest_ = kNoSize, widest_early_ = kNoSize;
};

WideReal to_wide_real(FloatExp value) {
  return {value.mantissa, static_cast<double>(value.exponent)};
}

void append(ReferenceOrbit& orbit, WidePoint z, const BigComplex& exact, double bailout) {
  const auto is_tiny = [](FloatExp part) {
    return part.mantissa != 0 && part.exponent < kLeastPlainExponent;
  };
  const OrbitPoint point{is_tiny(z.x) ? 0 : z.x.to_double(), is_tiny(z.y) ? 0 : z.y.to_double()};
  const double limit = bailout * bailout;
  const bool grazes = std::abs(point.x * point.x + point.y * point.y - limit) < 0x1p-26 * limit;
  if (grazes || is_tiny(z.x) || is_tiny(z.y)) {
    const FloatExp excess = grazes ? exact.excess_over(bailout) : z.x * z.x + z.y * z.y - limit;
    orbit.fine.push_back(
        {orbit.last() + 1, to_wide_real(z.x), to_wide_real(z.y), to_wide_real(excess)});
  }
  orbit.points.push_back(point);
}

WideMatrix spacing_matrix(double spacing) { return normalise({1, 0, 0, 1, std::floor(spacing)}); }

}  // namespace

ReferenceOrbit compute_orbit(const OrbitRequest& request, const Control& control) {
  const bool from_samples = request.start_spacing > kNoSize;
  // A Julia set's samples draw together as they pass 0, at worst to their spacing to the power.
  const double finest = std::max({request.c_spacing, request.first_step_spacing,
                                  request.start_spacing * request.polynomial.power});
  const std::int64_t most_bits = bits_for(finest);
  const std::int64_t escape_exponent = binary_exponent(std::max(request.bailout, 2.0)) + 1;
  const std::int64_t report_interval = std::max<std::int64_t>(1, (1 << 22) / most_bits);
  const WideMatrix c_spacing = spacing_matrix(request.c_spacing);

  BigOrbit exact(request.polynomial, request.start, request.c, most_bits);
  ReferenceOrbit orbit;
  CycleWatch watch(request.polynomial.power);
  StallWatch stall(request.max_steps);
  WideMatrix spacing = spacing_matrix(request.start_spacing);
  WideMatrix derivative = kIdentity;
  double stretch = request.start_spacing;
  orbit.least_spacing = stretch;
  const auto end = [&](Ending ending) {
    orbit.ending = ending;
    return std::move(orbit);
  };

  for (std::int64_t n = 0, next_report = report_interval;; ++n) {
    const WidePoint z = exact.z().value();
    if (z.exponent() > 900) return end(Ending::escaped);
    append(orbit, z, exact.z(), request.bailout);
    // It goes on a little past the bailout, so that samples which follow it have escaped too.
    if (z.exponent() >= escape_exponent) return end(Ending::escaped);
    if (from_samples || n >= kShortestClosedOrbit) {
      const bool is_zero = z.x.mantissa == 0 && z.y.mantissa == 0;
      if (is_zero || static_cast<double>(z.exponent()) < stretch + 2) return end(Ending::closed);
    }
    if (n > 0 && watch.has_settled(n, z, derivative) && n >= kShortestClosedOrbit) {
      orbit.basin = watch.basin();
      return end(Ending::attracted);
    }
    if (n == request.max_steps) return end(stall.has_stalled() ? Ending::stalled : Ending::limit);
    if (n == kLongestReference) {
      refuse(
          "the orbit of this view's centre neither escapes nor repeats within {} steps; lower "
          "--max-iter, or centre the view on a minibrot with `escapade find`",
          kLongestReference);
    }
    if (n == next_report) {
      control.check();
      control.report({"reference orbit", "iterations", static_cast<double>(n),
                      static_cast<double>(request.max_steps)});
      next_report += report_interval;
    }

    derivative = jacobian(request.polynomial, z);
    spacing = derivative * spacing + (n == 0 && !from_samples ? spacing_matrix(finest) : c_spacing);
    stretch = std::max(least_stretch(spacing), finest);
    orbit.least_spacing = std::min(orbit.least_spacing, stretch);
    stall.note(n, spacing.exponent);
    exact.step(bits_for(stretch));
  }
}

}  // namespace esc
