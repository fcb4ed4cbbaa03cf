// Takes the general kernel's points through single steps, a block at a time.
#pragma once

#include "kernel/generic/general_convergence.hpp"
#include "kernel/generic/general_legs.hpp"
#include "kernel/generic/general_registers.hpp"
#include "kernel/generic/general_retire.hpp"

namespace esc::ESCAPADE_ISA {

/// Tests the points after every step. `IsWide` says whether that is in extended range.
template <bool IsWide>
class TestedSteps {
 public:
  explicit TestedSteps(GeneralSweep& s)
      : s_(s),
        job_(s.job),
        registers_(s),
        batch_{batch_memory_, 2 * kWidth, s.work.columns, s.work.first_scalar} {
    registers_.set_constants(s);
  }

  /// Takes the working points from `first` on from row `begin` to row `end`.
  [[gnu::noinline]] void run(int first, int begin, int end) {
    // The compiler keeps copies in registers, since no store can change them.
    const PointSet work = s_.work;
    const BlockRegisters<IsWide> registers = registers_;
    int kept = first;
    for (; first < work.size; first += kBlock) {
      const int fetched = work.size - first < kBlock ? work.size - first : kBlock;
      for (int at = 0; at < fetched; at += kWidth) registers.fetch(work, first + at, at);
      size_ = fetched;
      for (int k = begin; k < end && size_ > 0; ++k) {
        const bool may_converge = job_.converge > 0 && !s_.is_start(k);
        if (may_converge) convergence_.before_step(s_, registers_, size_);
        const bool marked = step(registers, k);
        if (job_.legs != nullptr) LegWatch(s_, k + 1).look(registers_, 0, size_);
        if (may_converge && convergence_.after_step(s_, registers_, size_, k)) {
          for (int at = 0; at < size_; at += kWidth)
            marks_[at / kWidth] |= convergence_.lanes[at / kWidth];
          retire_marked(k + 1, convergence_.lanes);
        } else if (marked) {
          retire_marked(k + 1, nullptr);
        }
      }
      const int left = size_;
      for (int at = 0; at < left; at += kWidth) registers.put_back(at, work, kept + at);
      kept += left;
    }
    s_.work.size = kept;
  }

 private:
  using Registers = BlockRegisters<IsWide>;

  ESCAPADE_INLINE void set_slots(const Registers& registers, int first_input, int k, int count,
                                 int lanes) const {
    const double* row = s_.row(k);
    const bool is_ordinary = row[kRowDetails] < 0;
    for (int number = 0; number < count; ++number) {
      const int r = registers.input(first_input + number);
      is_ordinary ? registers.set_uniform(r, row[kRowSlots + number], lanes)
                  : registers.set_uniform(r, s_.slot(k, number), lanes);
    }
  }

  ESCAPADE_INLINE void set_inputs(const Registers& registers, int k, int slots, int lanes) const {
    set_slots(registers, kFirstSlot, k, slots, lanes);
    set_slots(registers, kNextZ, k + 1, 2, lanes);
    if (!s_.layout.is_checked) return;
    const RowDetails* next = s_.details(k + 1);
    const WideReal zero{0, kZeroExponent};
    registers.set_uniform(registers.input(kNextOffset),
                          broadcast(next != nullptr ? next->offset_x : zero), lanes);
    registers.set_uniform(registers.input(kNextOffset + 1),
                          broadcast(next != nullptr ? next->offset_y : zero), lanes);
    registers.set_uniform(registers.input(kNextReach), broadcast({1, s_.row(k + 1)[kRowReach]}),
                          lanes);
  }

  /// With the z that the step starts from; the last one is left to `record_escapes`.
  void update_statistics(int k) const {
    const Registers registers = registers_;
    const Complexes reference = narrow(s_.reference(k));
    const Doubles first_base(static_cast<double>(job_.first_count) - s_.step_at(k));
    for (int at = 0; at < size_; at += kWidth) {
      double* now = registers.scalar(kStatisticNow, at);
      double* before = registers.scalar(kStatisticNow + 1, at);
      const Complexes old{load(now), load(before)};
      const Complexes next = select(
          first_base <= load(registers.scalar(kBaseCount, at)),
          update_statistic_safely(job_.statistic, old, reference + registers.get_narrow(0, at)),
          old);
      store_at(now, next.x);
      store_at(before, next.y);
    }
  }

  /// Returns whether it may have marked a point.
  ESCAPADE_INLINE bool step(const Registers& registers, int k) {
    if (job_.statistic != Statistic::none) update_statistics(k);
    const int formula = s_.formula_at(k);
    int routine = kDeepRoutines * formula;
    if (s_.orbit != nullptr) {
      const RowDetails* details = s_.details(k);
      const bool is_careful = details != nullptr && details->is_careful;
      routine += is_careful ? kCarefulStep : kPlainStep;
      const int lanes = uniform_lanes(job_, routine, size_);
      set_inputs(registers, k, (is_careful ? job_.all_numbers : job_.plain_numbers)[formula],
                 lanes);
      if (is_careful)
        registers.set_uniform(registers.input(kCurvature), broadcast(details->curvature), lanes);
    } else {
      routine += kDirectStep;
      if (job_.uses_n) registers.set_uniform(kNRegister, k, size_);
    }
    if constexpr (IsWide) {
      const Instruction* begin = job_.code + job_.stages[job_.routine_begin[routine]].begin;
      const Instruction* end = job_.code + job_.stages[job_.routine_begin[routine + 1] - 1].end;
      return interpret_wide(begin, end, registers_.file(), size_, marks_) != 0;
    }
    return run_routine(job_, routine, registers.file().plain, size_, marks_);
  }

  /// Fills each gap with the block's last point. Those that have `converged` simply go.
  [[gnu::noinline]] void retire_marked(int k, const std::uint8_t* converged) {
    int batch = (size_ - 1) / kWidth;
    marks_[batch] &= static_cast<std::uint8_t>(first_lanes<Doubles>(size_ - batch * kWidth));
    while (batch >= 0 && marks_[batch] == 0) --batch;
    if (batch < 0) return;
    const Retirement retire(s_, k, false);
    for (; batch >= 0; --batch) {
      if (marks_[batch] == 0) continue;
      registers_.put_back(batch * kWidth, batch_, 0);
      const unsigned alive = marks_[batch] & ~(converged != nullptr ? converged[batch] : 0U);
      unsigned gone = marks_[batch] & ~retire(batch_, 0, alive);
      while (gone != 0) {
        const int lane = 31 - __builtin_clz(gone);
        gone ^= 1U << lane;
        registers_.move_point(--size_, batch * kWidth + lane);
      }
    }
  }

  GeneralSweep& s_;
  const GeneralJob& job_;
  const Registers registers_;
  double batch_memory_[kMostColumns * 2 * kWidth]{};
  const PointSet batch_;  ///< for one batch, while it is tested
  ConvergenceTest<IsWide> convergence_;
  int size_ = 0;
  std::uint8_t marks_[kBlock / kWidth]{};
};

}  // namespace esc::ESCAPADE_ISA
