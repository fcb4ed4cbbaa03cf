// A block of points in a program's registers, which fit the L1 cache.
#pragma once

#include "kernel/generic/column.hpp"
#include "kernel/generic/entry_points.hpp"
#include "kernel/generic/tracking.hpp"

namespace esc::ESCAPADE_ISA {

/// The columns of scratch memory that come before the registers.
constexpr int kProgramColumns = 2 * kLargestState;
static_assert(kProgramColumns * kScratchStride + kMaxRegisters * kRegisterStride <= kScratchSize);

class Block {
 public:
  explicit Block(const ProgramJob& job)
      : job_(job), registers_(job.scratch + kProgramColumns * kScratchStride) {
    for (int r = job.map.first_constant; r < job.map.first_temporary; ++r)
      fill(r, job.constants[r - job.map.first_constant]);
    fill(kPixelRegister, job.pixel * job.scale * job.tangent_unit);
    const double bailout = job.bailout * job.test_scale;
    fill(kLimitRegister, bailout < __builtin_inf() ? bailout * bailout : __DBL_MAX__);
  }

  [[nodiscard]] ESCAPADE_INLINE double* operator[](int r) const {
    ESCAPADE_CHECK(r >= 0 && r < kMaxRegisters);
    return registers_ + r * kRegisterStride;
  }

  [[nodiscard]] ESCAPADE_INLINE bool has(Variable variable) const {
    return job_.map.variable[variable] != 0;
  }

  /// The batch at `at` of the complex number in registers r and r + 1.
  [[nodiscard]] ESCAPADE_INLINE Complexes get(int r, int at) const {
    ESCAPADE_CHECK(at >= 0 && at + kWidth <= kBlock);
    return {load((*this)[r] + at), load((*this)[r + 1] + at)};
  }

  [[nodiscard]] ESCAPADE_INLINE Complex<double> value_at(Variable variable, int lane) const {
    const int r = job_.map.variable[variable];
    ESCAPADE_CHECK(r != 0 && lane >= 0 && lane < size);
    return {(*this)[r][lane], (*this)[r + 1][lane]};
  }

  /// Takes `count` points, given as in a job, to their first state. Returns as `run` does.
  bool start(const double* x, const double* y, int count) {
    size = count;
    const Complexes center{Doubles(job_.center_x), Doubles(job_.center_y)};
    const Complexes constant{Doubles(job_.julia_x), Doubles(job_.julia_y)};
    for (int at = 0; at < size; at += kWidth) {
      const Complexes pixel = center + Complexes{load(x + at), load(y + at)} * Doubles(job_.scale);
      set(kZ, at, pixel);
      set(kC, at, job_.julia ? constant : pixel);
    }
    run(kInvariants);
    if (job_.uses_n) fill(kNRegister, 0);
    return run(kStart);
  }

  /// Returns whether the routine's test may have marked a point.
  ESCAPADE_INLINE bool run(int routine) {
    return run_routine(job_, routine, registers_, size, marks);
  }

  /// Makes `n` the index of z.
  ESCAPADE_INLINE void go_to(std::int64_t index) {
    n = index;
    formula_ = job_.steps == 1 ? 0 : static_cast<int>(n % job_.steps);
  }

  /// Takes kFullStep or kBareStep.
  ESCAPADE_INLINE bool step(Routine kind) {
    if (job_.uses_n) fill(kNRegister, static_cast<double>(n));
    const bool marked = run(kind + kRoutinesOfAFormula * formula_);
    ++n;
    if (++formula_ == job_.steps) formula_ = 0;
    return marked;
  }

  ESCAPADE_INLINE void take_bare_steps(int count) {
    for (const std::int64_t end = n + count; n < end;) {
      const int routine = kBareRun + kRoutinesOfAFormula * formula_;
      if (end - n < kRunSteps || job_.routine_begin[routine] == job_.routine_begin[routine + 1]) {
        step(kBareStep);
      } else {
        run(routine);
        go_to(n + kRunSteps);
      }
    }
  }

  /// Reports each marked point and removes it, filling the gap with the last point.
  template <class Report>
  ESCAPADE_INLINE void retire_marked(Report report) {
    constexpr int kWordLanes = 8 * kWidth;
    const int end = job_.map.first_constant;
    for (int word = (size - 1) / kWordLanes; word >= 0; --word) {
      std::uint64_t rest = 0;
      __builtin_memcpy(&rest, marks + 8 * word, 8);
      while (rest != 0) {
        const int bit = 63 - __builtin_clzll(rest);
        rest ^= std::uint64_t{1} << bit;
        const int lane = word * kWordLanes + bit / 8 * kWidth + bit % 8;
        if (lane >= size) continue;  // a spare lane
        report(lane);
        const int last = --size;
        if (lane == last) continue;
        for (int r = kFirstState; r < end; ++r) (*this)[r][lane] = (*this)[r][last];
      }
    }
  }

  int size = 0;
  std::int64_t n = 0;
  alignas(8) std::uint8_t marks[kBlock / kWidth]{};  ///< a byte for each batch

 private:
  ESCAPADE_INLINE void fill(int r, double value) const {
    double* to = (*this)[r];
    for (int at = 0; at < kBlock; at += kWidth) store_at(to + at, Doubles(value));
  }

  ESCAPADE_INLINE void set(Variable variable, int at, Complexes value) const {
    store_at((*this)[job_.map.variable[variable]] + at, value.x);
    store_at((*this)[job_.map.variable[variable] + 1] + at, value.y);
  }

  const ProgramJob job_;
  double* const registers_;
  int formula_ = 0;  ///< of the next step
};

/// A program leaves out the last update of a statistic, as that z may have overflowed.
inline void finish_statistics(const ProgramJob& job) {
  const KernelOutput out = job.out;
  for (int at = 0; at < job.size; at += kWidth) {
    const Complexes z{load(out.z_x + at), load(out.z_y + at)};
    const Complexes old{load_floats(out.statistic + at), load_floats(out.statistic_before + at)};
    const Complexes last = update_statistic_safely(job.statistic, old, z);
    store_floats(out.statistic + at, last.x);
    store_floats(out.statistic_before + at, last.y);
  }
}

}  // namespace esc::ESCAPADE_ISA
