// Takes the general kernel's steps to the test in convergence.hpp.
#pragma once

#include "kernel/generic/convergence.hpp"
#include "kernel/generic/general_registers.hpp"

namespace esc::ESCAPADE_ISA {

/// For a block of points, in the registers.
template <bool IsWide>
class ConvergenceTest {
 public:
  [[gnu::noinline]] void before_step(const GeneralSweep& s, const BlockRegisters<IsWide>& registers,
                                     int size) {
    for (int vector = 0; vector <= axes(s); ++vector) {
      for (int at = 0; at < size; at += kWidth) {
        const Complexes value = registers.get_narrow(s.number_of(vector), at);
        store_at(before_[vector][0] + at, value.x);
        store_at(before_[vector][1] + at, value.y);
      }
    }
  }

  /// After the step from row k. Records the points that have converged, notes them in `lanes`, and
  /// returns whether there are any.
  [[gnu::noinline]] bool after_step(const GeneralSweep& s, const BlockRegisters<IsWide>& registers,
                                    int size, int k) {
    const GeneralJob& job = s.job;
    const Complexes reference = narrow(s.reference(k + 1));
    const Complexes its_move = reference - narrow(s.reference(k));
    // Rounding would hide that the steps grow.
    const bool is_repelled =
        s.orbit != nullptr && s.step_at(k) < s.convergence.repels_until &&
        bits(norm(its_move) <= norm(reference) * Doubles(kLargestStillStep)) != 0;
    unsigned any = 0;
    for (int at = 0; at < size; at += kWidth) {
      const auto now = [&](int vector) { return registers.get_narrow(s.number_of(vector), at); };
      const auto move = [&](int vector) {
        return now(vector) -
               Complexes{load(before_[vector][0] + at), load(before_[vector][1] + at)};
      };
      TakenStep step{reference + now(0), its_move + move(0), axes(s)};
      for (int axis = 0; axis < step.axes; ++axis) {
        step.tangent[axis] = now(1 + axis);
        step.tangent_move[axis] = move(1 + axis);
      }
      const Memories memory(registers.scalar(kFirstMemory, at), kRegisterStride);
      const Doubles count = load(registers.scalar(kBaseCount, at)) + Doubles(s.step_at(k));
      const unsigned found = memory.converged(step, job.converge) &
                             bits(count < Doubles(static_cast<double>(job.max_iter))) &
                             (is_repelled ? 0 : first_lanes<Doubles>(size - at));
      if (found != 0) record(job, registers, at, found, count, step.z);
      memory.add(step);
      lanes[at / kWidth] = static_cast<std::uint8_t>(found);
      any |= found;
    }
    return any != 0;
  }

  std::uint8_t lanes[kBlock / kWidth]{};

 private:
  ESCAPADE_INLINE static int axes(const GeneralSweep& s) {
    return s.job.derivative ? s.layout.tangents : 0;
  }

  static void record(const GeneralJob& job, const BlockRegisters<IsWide>& registers, int at,
                     unsigned found, Doubles count, Complexes z) {
    const Complexes statistic = update_statistic_safely(
        job.statistic,
        {load(registers.scalar(kStatisticNow, at)), load(registers.scalar(kStatisticNow + 1, at))},
        z);
    const Memories memory(registers.scalar(kFirstMemory, at), kRegisterStride);
    for_each_lane(found, [&](int lane) {
      const auto point = static_cast<int>(registers.scalar(kPlaceInJob, at)[lane]);
      job.out.count[point] = lane_of(count, lane);
      memory.record(job.out, point, lane, {lane_of(z.x, lane), lane_of(z.y, lane)}, job.derivative);
      if (job.statistic == Statistic::none) return;
      job.out.statistic[point] = static_cast<float>(lane_of(statistic.x, lane));
      job.out.statistic_before[point] = static_cast<float>(lane_of(statistic.y, lane));
    });
  }

  double before_[3][2][kBlock];  ///< dz and its tangents
};

}  // namespace esc::ESCAPADE_ISA
