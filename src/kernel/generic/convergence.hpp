// Tells when an orbit has converged, for direct and deep views alike.
//
// Its count is that of the first step which is shorter than the tolerance, provided that the next
// one is no longer. That proviso lets an orbit go on which has only landed beside a repelling fixed
// point, as those at the centre of a spiral do.
//
// The slope points the way in which the smooth count falls, but its length is not that count's
// gradient. The gradient is infinite wherever an orbit hits the fixed point exactly, and where
// convergence is linear it is off by a factor as large as the count. Instead, a basin's boundary is
// about as far away as the point must move for some z of its orbit to move by its own size, or by
// 1. So the length is the largest |z'| / √(1 + |z|²) along the orbit, where z' is the derivative by
// the pixel. That is the idea of Marty's criterion for a normal family. The fourth root of a sum of
// fourth powers stands in for the maximum, which would leave creases.
#pragma once

#include "kernel/generic/tracking.hpp"

namespace esc::ESCAPADE_ISA {

/// A batch of points, just after a step.
struct TakenStep {
  Complexes z, move;
  int axes = 0;  ///< of the derivatives: none, 1 for a holomorphic formula, or 2
  Complexes tangent[2]{}, tangent_move[2]{};
};

/// The StepMemory of a batch of points, in rows that are `stride` apart.
class Memories {
 public:
  ESCAPADE_INLINE Memories(double* first, std::ptrdiff_t stride) : first_(first), stride_(stride) {}

  ESCAPADE_INLINE void start(bool has_slopes) const {
    set(kLastStep, Doubles(__DBL_MAX__));
    set(kStepBefore, Doubles(__DBL_MAX__));
    for (int row = kPlainMemory; has_slopes && row < kWholeMemory; ++row) set(row, Doubles(0.0));
  }

  /// The lanes that this step shows to have converged with the one before.
  [[nodiscard]] ESCAPADE_INLINE unsigned converged(const TakenStep& step, double tolerance) const {
    const Doubles last = get(kLastStep);
    return bits((last < Doubles(tolerance * tolerance)) &
                (norm(step.move) <= mul_add(norm(step.z), Doubles(kStepNoise), last)));
  }

  /// For a lane that has converged at `z`, before that step is added. finish_converged takes these.
  ESCAPADE_INLINE void record(const KernelOutput& out, int point, int lane, Complex<double> z,
                              bool has_slopes) const {
    const auto value = [&](int row) { return first_[row * stride_ + lane]; };
    out.norm[point] = value(kLastStep);
    out.norm_before[point] = value(kStepBefore);
    out.period[point] = 1;
    out.attractor_x[point] = static_cast<float>(z.x);
    out.attractor_y[point] = static_cast<float>(z.y);
    for (int row = kPlainMemory; has_slopes && row < kWholeMemory; ++row)
      out.derivatives[(row - kPlainMemory) * kScratchStride + point] = value(row);
  }

  ESCAPADE_INLINE void add(const TakenStep& step) const {
    const Doubles length = norm(step.move);
    set(kStepBefore, get(kLastStep));
    set(kLastStep, length);
    if (step.axes == 0) return;
    const Doubles size = norm(step.z);
    const auto is_directed = size * Doubles(kLeastDirectedStep) + Doubles(kLeastNorm) < length;
    const Complexes unit = step.move * (Doubles(1.0) / length);
    const Complexes along_x = step.tangent_move[0];
    const Complexes along[]{
        along_x, step.axes == 2 ? step.tangent_move[1] : Complexes{negate(along_x.y), along_x.x}};
    ESCAPADE_UNROLL for (int axis = 0; axis < 2; ++axis) {
      const Doubles last = get(kLastGradient + axis);
      const Doubles gradient = mul_add(unit.x, along[axis].x, unit.y * along[axis].y);
      set(kGradientBefore + axis, last);
      set(kLastGradient + axis, select(is_directed, gradient, last));
    }
    Doubles speed = norm(step.tangent[0]);
    if (step.axes == 2) speed = (speed + norm(step.tangent[1])) * Doubles(0.5);
    speed = speed / (size + Doubles(1.0));
    set(kSteepness, mul_add(speed, speed, get(kSteepness)));
  }

 private:
  [[nodiscard]] ESCAPADE_INLINE Doubles get(int row) const { return load(first_ + row * stride_); }
  ESCAPADE_INLINE void set(int row, Doubles value) const {
    store_at(first_ + row * stride_, value);
  }

  double* first_;
  std::ptrdiff_t stride_;
};

}  // namespace esc::ESCAPADE_ISA
