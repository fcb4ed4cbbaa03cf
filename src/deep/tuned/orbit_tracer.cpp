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
// S also tells when the orbit may close, and how many bits a waypoint needs: an error grows from
// one step to a later one as S does, and must stay below the last bit of a double of Z.
#include "deep/tuned/orbit_tracer.hpp"

#include <algorithm>
#include <cmath>

namespace esc {
namespace {

/// A double's 53, and room for the errors of some thousand steps to add up.
constexpr double kReplayBits = 76;
/// Blocks are cut from the tail about this many at a time, so that threads can share them.
constexpr std::int64_t kBlocksAtOnce = 64;

std::int64_t bits_for(double spacing) {
  return static_cast<std::int64_t>(std::max(kGuardBits - spacing, 64.0));
}

BigComplex parse(const DecimalComplex& z, double finest) {
  return {z.re, z.im, BigOrbit::round_up(bits_for(finest))};
}

}  // namespace

OrbitTracer::OrbitTracer(const DeepView& view, const OrbitRequest& request)
    : view_(view),
      request_(request),
      // A Julia set's samples draw together as they pass 0, at worst to their spacing to the power.
      finest_(std::max({request.c_spacing, request.first_step_spacing,
                        request.start_spacing * view.dynamics.tuned_step().power()})),
      escape_exponent_(binary_exponent(std::max(view.bailout, 2.0)) + 1),
      cheap_steps_(cheap_steps(finest_, view.layout)),
      folds_(view.dynamics.tuned_step().root().has_fold),
      exact_(view.dynamics, parse(request.start, finest_), parse(request.c, finest_)),
      jacobian_(view.dynamics, exact_.c().value()),
      c_spacing_(spacing_matrix(request.c_spacing)),
      cycle_(view.dynamics.tuned_step().power()),
      spacing_(spacing_matrix(request.start_spacing)),
      narrowest_(request.start_spacing),
      least_spacing_(narrowest_),
      orbit_(std::make_shared<ReferenceOrbit>()),
      waypoint_(64),
      next_waypoint_(view.layout.head) {
  orbit_->layout = view.layout;
  ending_ = record(kIdentity);
}

std::int64_t OrbitTracer::steps_needed_for(std::int64_t steps) const {
  const OrbitLayout& layout = orbit_->layout;
  // A long reference ends with a whole block, whose waypoints must be stored.
  return steps <= layout.head ? steps : steps + layout.longest_block + layout.between_waypoints + 1;
}

bool OrbitTracer::has_reached(std::int64_t steps) const {
  const bool is_cut = steps <= orbit_->layout.head ||
                      (!orbit_->joint_steps.empty() && orbit_->joint_steps.back() >= steps);
  return ending_ || (steps_ >= steps_needed_for(steps) && is_cut);
}

void OrbitTracer::run_to(std::int64_t steps, const std::function<void()>& pause) {
  if (has_reached(steps)) return;
  if (orbit_.use_count() > 1) orbit_ = std::make_shared<ReferenceOrbit>(*orbit_);
  const std::int64_t end = steps_needed_for(steps);
  const std::int64_t between_pauses = std::max<std::int64_t>(1, (1 << 22) / bits_for(finest_));
  while (true) {
    for (const std::int64_t stop = std::min(steps_ + between_pauses, end);
         steps_ < stop && !ending_;)
      step();
    const bool is_done = ending_ || steps_ >= end;
    if (!is_in_head() && (is_done || tail_.last() > kBlocksAtOnce * orbit_->layout.longest_block))
      cut_blocks();
    if (is_done) return;
    pause();
  }
}

inline void OrbitTracer::step() {
  if (steps_ == next_waypoint_) pass_waypoint();
  const WideMatrix derivative = jacobian_.at(exact_.value());
  const bool leaves_zero = steps_ == 0 && !starts_at_samples();
  spacing_ = derivative * spacing_ + (leaves_zero ? spacing_matrix(finest_) : c_spacing_);
  narrowest_ = std::max(least_stretch(spacing_), finest_);
  least_spacing_ = std::min(least_spacing_, narrowest_);
  // MPFR's steps take four times as long as `cheap_steps` reckons.
  steps_ < cheap_steps_ / 4 ? exact_.step(bits_for(narrowest_))
                            : exact_.step_quickly(bits_for(narrowest_));
  // Such a value would overflow in the kernel, so the orbit ends a step sooner.
  if (exact_.value().exponent() > 900) {
    ending_ = Ending::escaped;
    return;
  }
  stall_.note(++steps_, spacing_.exponent);
  ending_ = record(derivative);
}

inline std::optional<Ending> OrbitTracer::record(const WideMatrix& derivative) {
  const WidePoint z = exact_.value();
  if (is_in_head()) {
    orbit_->head.append(exact_, view_.bailout);
  } else {
    allow_for_replay(tail_.append(exact_, view_.bailout));
  }
  // It goes on a little past the bailout, so that samples which follow it have escaped too.
  if (z.exponent() >= escape_exponent_) return Ending::escaped;
  if (starts_at_samples() || steps_ >= kShortestClosedOrbit) {
    const bool is_zero = z.x.mantissa == 0 && z.y.mantissa == 0;
    if (is_zero || static_cast<double>(z.exponent()) < narrowest_ + 2) return Ending::closed;
    if (steps_ > cheap_steps_ && is_nucleus_near(z, spacing_, request_.extent))
      return Ending::closed;
  }
  if (steps_ > 0 && cycle_.has_settled(steps_, z, derivative) && steps_ >= kShortestClosedOrbit)
    return Ending::attracted;
  return std::nullopt;
}

inline void OrbitTracer::allow_for_replay(bool grazes) {
  const WidePoint z = exact_.value();
  // A fold and the bailout circle need to know on which side of them a sample is.
  const std::int64_t size = folds_ ? std::min(z.x.exponent, z.y.exponent) : z.exponent();
  const double resolution = grazes ? narrowest_ : std::max(static_cast<double>(size), narrowest_);
  narrowest_since_waypoint_ = std::min(narrowest_since_waypoint_, narrowest_);
  replay_growth_ = std::max(replay_growth_, std::max(spacing_.exponent, narrowest_) -
                                                narrowest_since_waypoint_ - resolution);
}

void OrbitTracer::pass_waypoint() {
  if (is_in_head()) {
    tail_ = orbit_->head;
  } else {
    store_waypoint();
  }
  const BigComplex& z = exact_.z();
  waypoint_.round_to(z.bits());
  waypoint_.assign(z);
  narrowest_since_waypoint_ = narrowest_;
  replay_growth_ = 0;
  next_waypoint_ += orbit_->layout.between_waypoints;
}

void OrbitTracer::store_waypoint() {
  waypoint_.round_to(static_cast<std::int64_t>(kReplayBits + replay_growth_));
  orbit_->waypoints.push_back(orbit_->words.size());
  waypoint_.append_to(orbit_->words);
}

void OrbitTracer::cut_blocks() {
  ReferenceOrbit& orbit = *orbit_;
  std::vector<std::int32_t> cuts = choose_cuts(tail_, orbit.layout.longest_block);
  if (ending_ && cuts.back() < tail_.last()) cuts.push_back(tail_.last());
  const std::vector<SkipRun> runs =
      find_runs(tail_, cuts, {view_.dynamics, exact_.c().value(), view_.bailout, kStoredTolerance});
  orbit.runs.insert(orbit.runs.end(), runs.begin(), runs.end());
  for (std::size_t k = orbit.joint_steps.empty() ? 0 : 1; k < cuts.size(); ++k) {
    orbit.joints.append(tail_, cuts[k], cuts[k]);
    orbit.joint_steps.push_back(steps_ - tail_.last() + cuts[k]);
  }
  tail_.start_at(cuts.back());
  if (!ending_) return;
  store_waypoint();
  tail_ = {};
}

std::unique_ptr<const TunedReference> OrbitTracer::reference(std::int64_t steps, double tolerance,
                                                             const Control& control) const {
  const std::vector<std::int64_t>& joints = orbit_->joint_steps;
  std::int64_t length = std::min(steps, steps_);
  if (length > orbit_->layout.head) length = *std::ranges::lower_bound(joints, length);
  const Ending ending =
      ending_ && length == steps_ ? *ending_ : stall_.ending_after(steps, kTunedStepsToStall);
  return std::make_unique<TunedReference>(
      orbit_, OrbitEnd{length, ending, ending == Ending::attracted ? cycle_.basin() : 0}, view_,
      exact_.c(), tolerance, control);
}

std::size_t OrbitTracer::bytes() const {
  // A vector that grows is held twice for a moment.
  constexpr std::size_t kStepsInNode = 12;
  const std::size_t nodes = 2 * orbit_->runs.size() + orbit_->head.points.size() / kStepsInNode;
  return 2 * (orbit_->bytes() + tail_.bytes() + nodes * sizeof(SkipNode));
}

void OrbitTracer::transfer(Archive& archive) {
  archive(steps_, ending_, exact_, cycle_, stall_, spacing_, narrowest_, least_spacing_, *orbit_,
          tail_, waypoint_, next_waypoint_, narrowest_since_waypoint_, replay_growth_);
  const ReferenceOrbit& orbit = *orbit_;
  const std::int64_t in_blocks = orbit.joint_steps.empty() ? 0 : orbit.joint_steps.back();
  Archive::require(orbit.head.last() == std::min<std::int64_t>(steps_, orbit.layout.head) &&
                   (is_in_head() || in_blocks + std::max(tail_.last(), 0) == steps_));
}

}  // namespace esc
