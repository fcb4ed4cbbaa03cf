// How many bits a reference orbit needs.
//
// A rounding error at some step moves the orbit as if the view had been shifted, and is harmless if
// that shift is a small part of a sample. So what matters is how far apart the orbits of
// neighbouring samples are at that step. Their spacing S is a 2×2 matrix, and follows the
// derivative J of each step:
//
//     S' = J·S + (the samples' spacing in c)
//
// Each step is rounded kGuardBits below the narrowest direction of S. The samples of a view with
// any detail drift apart, so the later steps need far fewer bits than the first.
//
// S also tells when the orbit may close: a value that is nearer to 0 than a few samples is as good
// as 0, and the samples then rebase to the orbit's beginning.
#include "deep/orbit_tracer.hpp"

#include <algorithm>
#include <cmath>

namespace esc {
namespace {

using Ending = ReferenceOrbit::Ending;

/// A step's rounding error is this many bits below the distance between samples.
constexpr double kGuardBits = 56;
/// Parts below 2^this are kept as FinePoints.
constexpr std::int64_t kLeastPlainExponent = -1000;
/// Shorter orbits go round again before they close, to spread the cost of a sweep.
constexpr std::int64_t kShortestClosedOrbit = 64;

std::int64_t bits_for(double spacing) {
  constexpr std::int64_t kLimb = 64;
  return (static_cast<std::int64_t>(std::max(kGuardBits - spacing, 64.0)) + kLimb - 1) / kLimb *
         kLimb;
}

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

OrbitTracer::OrbitTracer(const Expression& step, const OrbitRequest& request)
    : request_(request),
      // A Julia set's samples draw together as they pass 0, at worst to their spacing to the power.
      finest_(std::max(
          {request.c_spacing, request.first_step_spacing, request.start_spacing * step.power()})),
      escape_exponent_(binary_exponent(std::max(request.bailout, 2.0)) + 1),
      exact_(step, request.start, request.c, bits_for(finest_)),
      jacobian_(step, exact_.c().value()),
      cycle_(step.power()),
      c_spacing_(spacing_matrix(request.c_spacing)),
      spacing_(spacing_matrix(request.start_spacing)),
      narrowest_(request.start_spacing) {
  orbit_.c = exact_.c().value();
  orbit_.least_spacing = narrowest_;
  orbit_.ending = record(kIdentity).value_or(Ending::limit);
}

void OrbitTracer::run_to(std::int64_t max_steps, const Control& control) {
  const std::int64_t report_interval = std::max<std::int64_t>(1, (1 << 22) / bits_for(finest_));
  std::int64_t next_report = orbit_.last() + report_interval;
  for (std::int64_t n = orbit_.last(); n < max_steps && orbit_.is_cut_short(); ++n) {
    if (n == kLongestReference) {
      refuse(
          "the orbit of this view's centre neither escapes nor repeats within {} steps; lower "
          "--max-iter, or centre the view on a minibrot with `escapade find`",
          kLongestReference);
    }
    if (n == next_report) {
      control.check();
      control.report({"reference orbit", "iterations", static_cast<double>(n),
                      static_cast<double>(max_steps)});
      next_report += report_interval;
    }
    step();
  }
  if (!orbit_.is_cut_short()) return;
  orbit_.ending =
      stall_.has_stalled(orbit_.last(), kTunedStepsToStall) ? Ending::stalled : Ending::limit;
}

inline void OrbitTracer::step() {
  const WideMatrix derivative = jacobian_.at(z_);
  const bool leaves_zero = orbit_.last() == 0 && !starts_at_samples();
  spacing_ = derivative * spacing_ + (leaves_zero ? spacing_matrix(finest_) : c_spacing_);
  narrowest_ = std::max(least_stretch(spacing_), finest_);
  orbit_.least_spacing = std::min(orbit_.least_spacing, narrowest_);
  stall_.note(spacing_.exponent);
  exact_.step(bits_for(narrowest_));
  if (const auto ending = record(derivative)) orbit_.ending = *ending;
}

inline std::optional<Ending> OrbitTracer::record(const WideMatrix& derivative) {
  z_ = exact_.z().value();
  if (z_.exponent() > 900) return Ending::escaped;
  append(orbit_, z_, exact_.z(), request_.bailout);
  // It goes on a little past the bailout, so that samples which follow it have escaped too.
  if (z_.exponent() >= escape_exponent_) return Ending::escaped;
  const std::int64_t n = orbit_.last();
  if (starts_at_samples() || n >= kShortestClosedOrbit) {
    const bool is_zero = z_.x.mantissa == 0 && z_.y.mantissa == 0;
    if (is_zero || static_cast<double>(z_.exponent()) < narrowest_ + 2) return Ending::closed;
  }
  if (n > 0 && cycle_.has_settled(n, z_, derivative) && n >= kShortestClosedOrbit) {
    orbit_.basin = cycle_.basin();
    return Ending::attracted;
  }
  return std::nullopt;
}

}  // namespace esc
