// Runs the legs of a search for cycles (kernel/legs.hpp) through a compiled program.
#include "kernel/generic/block.hpp"
#include "kernel/legs.hpp"

namespace esc::ESCAPADE_ISA {
namespace {

Variable z_at(int level) { return level == 0 ? kZ : kZPrev; }
Variable tangent_at(int axis, int level) {
  return static_cast<Variable>((level == 0 ? kTangentX : kPrevTangentX) + axis);
}

void settle(const ProgramJob& job, Block& block, Leg* legs) {
  block.go_to(job.first_count);
  while (block.n < job.max_iter && !cancelled(job)) {
    const std::int64_t left = job.max_iter - block.n;
    block.take_bare_steps(left < 1024 ? static_cast<int>(left) : 1024);
  }
  for (int lane = 0; lane < block.size; ++lane) {
    Leg& leg = legs[lane];
    leg.anchor = static_cast<int>(block.n % job.steps);
    leg.exponent = 0;
    for (int level = 0; level < job.legs->levels; ++level) {
      const Complex<double> z = block.value_at(z_at(level), lane);
      leg.start[level][0] = z.x;
      leg.start[level][1] = z.y;
    }
  }
}

/// Follows a block of legs, which all have the same anchor, to their nearest returns.
class Returns {
 public:
  Returns(const ProgramJob& job, Block& block, Leg* legs)
      : job_(job),
        block_(block),
        legs_(legs),
        levels_(job.legs->levels),
        axes_(block.has(kTangentY) ? 2 : 1) {}

  void run() {
    for (int lane = 0; lane < block_.size; ++lane) start(lane);
    block_.go_to(legs_[0].anchor);
    for (std::int64_t steps = 1; !cancelled(job_); ++steps) {
      block_.step(kBareStep);
      unsigned going = 0;
      for (int at = 0; at < block_.size; at += kWidth) going |= look(at, steps);
      if (going == 0) return;
    }
  }

 private:
  void set(Variable variable, int lane, double x, double y) const {
    block_[job_.map.variable[variable]][lane] = x;
    block_[job_.map.variable[variable] + 1][lane] = y;
  }

  void start(int lane) {
    Leg& leg = legs_[lane];
    leg.steps = 0;
    most_steps_[lane] = leg.most_steps;
    nearest_[lane] = __DBL_MAX__;
    tolerance_[lane] = leg.tolerance * leg.tolerance;
    for (int level = 0; level < levels_; ++level) {
      start_[level][0][lane] = leg.start[level][0];
      start_[level][1][lane] = leg.start[level][1];
      set(z_at(level), lane, leg.start[level][0], leg.start[level][1]);
      const double seed = level == job_.legs->seeded_level ? 1 : 0;
      for (int axis = 0; axis < axes_; ++axis)
        set(tangent_at(axis, level), lane, axis == 0 ? seed : 0, axis == 0 ? 0 : seed);
    }
  }

  /// Returns the lanes that have steps left.
  ESCAPADE_INLINE unsigned look(int at, std::int64_t count) {
    const auto get = [&](Variable variable) { return block_.get(job_.map.variable[variable], at); };
    Doubles distance(0.0);
    Doubles gain(kLeastNorm);
    for (int level = 0; level < levels_; ++level) {
      const Complexes start{load(start_[level][0] + at), load(start_[level][1] + at)};
      distance = distance + norm(get(z_at(level)) - start);
      gain = gain + norm(get(tangent_at(0, level)));
    }
    // A rounding error grows as the tangent does from then on. On a small minibrot's cycle, that
    // can be by a million.
    const Doubles roughness = max(load(roughness_ + at), norm(get(kZ)) / gain);
    store_at(roughness_ + at, roughness);
    const Doubles steps(static_cast<double>(count));
    const unsigned present = first_lanes<Doubles>(block_.size - at);
    if (count % job_.steps == 0) {
      const unsigned exact =
          bits((distance < roughness * gain * Doubles(kStepNoise)) & (Doubles(1e-200) < gain));
      const unsigned last = exact | bits(distance <= load(tolerance_ + at));
      const unsigned nearer = last | bits(distance < load(nearest_ + at));
      for_each_lane(nearer & present & bits(steps <= load(most_steps_ + at)), [&](int lane) {
        record(at + lane, count, (exact >> lane & 1) != 0);
        nearest_[at + lane] = lane_of(distance, lane) * kNearerReturn;
        if ((last >> lane & 1) != 0) most_steps_[at + lane] = 0;
      });
    }
    return present & bits(steps < load(most_steps_ + at));
  }

  void record(int lane, std::int64_t steps, bool is_exact) const {
    Leg& leg = legs_[lane];
    leg.steps = static_cast<double>(steps);
    leg.is_exact = is_exact;
    for (int level = 0; level < levels_; ++level) {
      const Complex<double> z = block_.value_at(z_at(level), lane);
      leg.move[level][0] = z.x - leg.start[level][0];
      leg.move[level][1] = z.y - leg.start[level][1];
      for (int axis = 0; axis < axes_; ++axis) {
        const Complex<double> tangent = block_.value_at(tangent_at(axis, level), lane);
        leg.derivative[axis][level][0] = tangent.x;
        leg.derivative[axis][level][1] = tangent.y;
      }
    }
  }

  const ProgramJob& job_;
  Block& block_;
  Leg* legs_;
  int levels_, axes_;
  double start_[2][2][kBlock]{};
  double most_steps_[kBlock]{};
  double nearest_[kBlock]{}, tolerance_[kBlock]{}, roughness_[kBlock]{};  ///< all are squares
};

}  // namespace

void direct_legs(const ProgramJob& job) {
  ProgramJob whole = job;
  // The tangents are to be those by z alone, and not by c.
  whole.pixel = 0;
  Block block(whole);
  for (int first = 0; first < job.size; first += kBlock) {
    block.start(job.x + first, job.y + first,
                job.size - first < kBlock ? job.size - first : kBlock);
    Leg* legs = job.legs->each + first;
    job.legs->settling_window > 0 ? settle(job, block, legs) : Returns(job, block, legs).run();
  }
}

}  // namespace esc::ESCAPADE_ISA
