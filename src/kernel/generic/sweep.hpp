// What the parts of the perturbation kernel share. perturbation.cpp explains the sweep.
#pragma once

#include "kernel/generic/deep_points.hpp"
#include "kernel/generic/delta_step.hpp"
#include "kernel/generic/untested_steps.hpp"

namespace esc::ESCAPADE_ISA {

/// Points that sweep together: few enough for the L2 cache, enough to fill the lanes to the end.
constexpr int kSweepPoints = 4096;
/// log2 of the least dz^power that plain doubles are trusted with.
constexpr double kPlainFloor = -560;

/// `Step` is SquareStep or GeneralStep. In all the functions that work on a sweep, `Number` is
/// Complexes or Wide, and says which of the two the working points hold at the time.
template <class Step>
struct Sweep {
  explicit Sweep(const PerturbationJob& its_job)
      : job(its_job),
        step(job),
        work{job.scratch},
        waiting{work.end()},
        rebased{waiting.end()},
        dc_exponent(job.julia ? kZeroExponent : static_cast<double>(job.exponent)),
        limit(job.bailout * job.bailout),
        glitch_ratio(glitch_ratio_at(job.power)),
        plain_floor(kPlainFloor / job.power),
        is_shallow(!job.julia && dc_exponent + exponent_of(job.pixel) > plain_floor),
        untested_steps(untested_steps_for(job)) {}

  /// These three are constants for a SquareStep, so that its code has none of their branches.
  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE ColumnSet columns() const {
    ColumnSet all =
        has_statistic() ? kBasicColumns.with(kStatisticPair).with(kWindow) : kBasicColumns;
    ESCAPADE_UNROLL for (int t = 0; t < 2; ++t) {
      if (t < tangents())
        all = all.with(tangent_column(t).mantissa).with(tangent_column(t).exponent);
    }
    return kIsWide<Number> ? all : all.without(kExponentColumns);
  }
  [[nodiscard]] ESCAPADE_INLINE int tangents() const { return step.axes(); }
  [[nodiscard]] ESCAPADE_INLINE bool has_statistic() const { return step.has_statistic(); }

  [[nodiscard]] double dz_limit(const SkipNode& node) const {
    return job.skips_strictly ? node.strict_dz_limit : node.dz_limit;
  }
  [[nodiscard]] double dc_limit(const SkipNode& node) const {
    return node.dc_limit - (job.skips_strictly ? kStrictMargin : 0);
  }

  /// How many steps of the reference orbit lead to its point k.
  [[nodiscard]] ESCAPADE_INLINE double step_at(int k) const {
    return static_cast<double>(orbit.steps != nullptr ? orbit.steps[k] : orbit.first_step + k);
  }

  /// One pixel along the real or the imaginary axis.
  [[nodiscard]] ESCAPADE_INLINE Complexes pixel(int axis) const {
    return {Doubles(axis == 0 ? job.pixel : 0), Doubles(axis == 0 ? 0 : job.pixel)};
  }

  /// The place in the job of a working point.
  [[nodiscard]] int point_at(int at) const {
    const auto point = static_cast<int>(work[kIndex][at]);
    ESCAPADE_CHECK(point >= 0 && point < job.size && job.out.count[point] == kUnresolved);
    return point;
  }

  const PerturbationJob job;
  const Step step;
  DeepPoints work;     ///< at the place being worked on
  DeepPoints waiting;  ///< a stack: set aside to skip the nodes that `work` is inside of
  DeepPoints rebased;  ///< for the next sweep
  const double dc_exponent;
  const double limit;  ///< the bailout's square
  const double glitch_ratio;
  const double plain_floor;  ///< log2 of the least dz for plain doubles
  const bool is_shallow;     ///< plain doubles do for the whole job
  const UntestedSteps untested_steps;
  double largest_dc = 0;
  ReferenceView orbit{};                         ///< or the block of it that the points are in
  ReferencePoint leaf[kLongestLeaf + 1]{};       ///< the orbit within the present leaf
  unsigned char marks[kSweepPoints / kWidth]{};  ///< for each batch, the lanes that may skip a
                                                 ///< node, or are eventful
};

}  // namespace esc::ESCAPADE_ISA
