// The smooth counts and the slopes of orbits that converged; convergence.hpp has the ideas.
//
// The fraction says where the tolerance lies between the lengths of two steps, on a scale of
// log log (1 / length). Quadratic convergence takes even strides on that scale. Linear convergence
// does so on the scale of one logarithm, but the second is nearly straight over a single step.
#include "kernel/generic/convergence.hpp"

#include "kernel/generic/entry_points.hpp"
#include "kernel/generic/float_functions.hpp"

namespace esc::ESCAPADE_ISA {
namespace {

/// Of a step's length squared, which may be anything from 0 up.
[[gnu::always_inline]] inline float depth(double step) {
  return log2(1 + log2(1 + 1 / (step + kStepNoise)));
}

void find_converged_slopes(const ConvergedJob& job) {
  const KernelOutput data = job.data;
  for (int at = 0; at < job.size; at += kWidth) {
    const auto converged = Doubles(0.0) < load_floats(data.period + at);
    if (bits(converged) == 0) continue;
    const auto get = [&](int row) {
      return load(data.derivatives + (row - kPlainMemory) * kScratchStride + at);
    };
    const Complexes last{get(kLastGradient), get(kLastGradient + 1)};
    const Complexes before{get(kGradientBefore), get(kGradientBefore + 1)};
    // Blended, so that no edge shows where the count changes.
    Complexes way = negate(last + (last - before) * load_floats(job.fraction + at));
    way = way * (Doubles(1.0) / magnitude(way));
    way = select(norm(way) < Doubles(4.0), way, Complexes{Doubles(1.0), Doubles(0.0)});
    const Doubles length =
        lesser(sqrt(sqrt(get(kSteepness))) * Doubles(1 / job.unit), Doubles(1e15));
    const Complexes slope = way * (greater(length, Doubles(1e-15)) / sqrt(norm(way)));
    const auto put = [&](float* to, double from_x, double from_y) {
      const Doubles part = slope.x * Doubles(from_x) + slope.y * Doubles(from_y);
      store_floats(to + at, select(converged, part, load_floats(to + at)));
    };
    put(data.slope_x, job.stretch[0], job.stretch[2]);
    put(data.slope_y, job.stretch[1], job.stretch[3]);
  }
}

}  // namespace

void finish_converged(const ConvergedJob& job) {
  const double* __restrict last = job.data.norm;
  const double* __restrict before = job.data.norm_before;
  const float* __restrict period = job.data.period;
  float* __restrict fraction = job.fraction;
  const float threshold = depth(job.converge * job.converge);
  const float blurred = depth(64 * kStepNoise);
  const int size = job.size;
  for (int k = 0; k < size; ++k) {
    const float earlier = depth(before[k]);
    // A step that is lost in rounding is taken to have made the stride of quadratic convergence.
    const float measured = depth(last[k]);
    const float reached =
        pick(measured > blurred, earlier + 1 > measured ? earlier + 1 : measured, measured);
    const float part = -clamp((reached - threshold) / (reached - earlier + 1e-12F), 0, 1);
    fraction[k] = pick(period[k] > 0, part, fraction[k]);
  }
  if (job.has_slopes) find_converged_slopes(job);
}

}  // namespace esc::ESCAPADE_ISA
