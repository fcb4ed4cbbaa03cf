// Takes the general kernel's points through single steps, a block at a time, in its program's
// registers.
#pragma once

#include "kernel/generic/entry_points.hpp"
#include "kernel/generic/general_retire.hpp"

namespace esc::ESCAPADE_ISA {

/// `IsWide` says whether the steps are taken in extended range.
template <bool IsWide>
class Stepper {
 public:
  explicit Stepper(GeneralSweep& s)
      : s_(s),
        job_(s.job),
        file_{job_.registers + job_.register_count * kRegisterStride,
              job_.registers + 2 * kRegisterStride * job_.register_count, job_.registers,
              job_.map.first_constant, job_.map.first_temporary},
        numbers_(s.layout.vectors * s.layout.levels),
        scalars_(s.work.columns - s.work.first_scalar),
        first_scalar_(s.layout.dc_register + 2),
        batch_{batch_memory_, kWidth + kWidth, s.work.columns, s.work.first_scalar} {
    for (int r = job_.map.first_constant; r < job_.map.first_temporary; ++r)
      set_uniform(r, job_.constants[r - job_.map.first_constant], kBlock);
    const double bailout = job_.bailout < kLargestModulus ? job_.bailout : kLargestModulus;
    set_uniform(kLimitRegister, bailout * bailout * kNearLimit, kBlock);
    set_uniform(kPixelRegister, {Doubles(job_.pixel), Doubles(static_cast<double>(job_.exponent))},
                kBlock);
    set_uniform(input(kCenterC), job_.center_x, kBlock);
    set_uniform(input(kCenterC + 1), job_.center_y, kBlock);
    set_uniform(input(kLossRatio), s.loss_ratio, kBlock);
  }

  /// Takes the working points from `first` on from row `begin` to row `end`.
  void run(int first, int begin, int end) {
    const int size = s_.work.size;
    int kept = first;
    for (; first < size; first += kBlock) {
      size_ = size - first < kBlock ? size - first : kBlock;
      for (int at = 0; at < size_; at += kWidth) fetch(first + at, at);
      for (int k = begin; k < end && size_ > 0; ++k) {
        if (step(k)) retire_marked(k + 1);
      }
      for (int at = 0; at < size_; at += kWidth) put_back(at, s_.work, kept + at);
      kept += size_;
    }
    s_.work.size = kept;
  }

 private:
  [[nodiscard]] ESCAPADE_INLINE int input(int which) const {
    return job_.map.first_constant + which;
  }
  [[nodiscard]] ESCAPADE_INLINE double* plain(int r, int at) const {
    ESCAPADE_CHECK(r >= 0 && r < job_.register_count && at >= 0 && at < kBlock);
    return file_.plain + r * kRegisterStride + at;
  }

  /// The interpreter of plain doubles reads such a register in every lane.
  ESCAPADE_INLINE void set_uniform(int r, double value, int lanes) const {
    if constexpr (IsWide) {
      // A pattern of bits must stay as it is.
      const bool is_pattern = __builtin_isnan(value);
      file_.set(r, 0, is_pattern ? WideReals{Doubles(value), Doubles(0.0)} : widen(Doubles(value)));
    } else {
      for (int at = 0; at < lanes; at += kWidth) store_at(plain(r, at), Doubles(value));
    }
  }
  ESCAPADE_INLINE void set_uniform(int r, WideReals value, int lanes) const {
    if constexpr (IsWide) {
      file_.set(r, 0, normalise(value));
    } else {
      for (int at = 0; at < lanes; at += kWidth)
        store_at(plain(r, at), in_units(value, Doubles(0.0)));
    }
  }

  ESCAPADE_INLINE void set(int r, int at, Wide value) const {
    if constexpr (IsWide) {
      file_.set(r, at, normalise(WideReals{value.m.x, value.e}));
      file_.set(r + 1, at, normalise(WideReals{value.m.y, value.e}));
    } else {
      const Complexes narrowed = narrow(value);
      store_at(plain(r, at), narrowed.x);
      store_at(plain(r + 1, at), narrowed.y);
    }
  }
  [[nodiscard]] ESCAPADE_INLINE Wide get(int r, int at) const {
    if constexpr (IsWide) return join(file_.get(r, at), file_.get(r + 1, at));
    return widen(Complexes{load(plain(r, at)), load(plain(r + 1, at))});
  }

  ESCAPADE_INLINE void fetch(int from, int at) const {
    const PointSet work = s_.work;
    // A chaotic orbit's tangents grow without end. Their exact size no longer matters, so long as
    // they don't overflow and the error stays the smaller.
    const Doubles ceiling = max(work.exponent(0, from), Doubles(0.0)) + Doubles(300.0);
    const int first_error = s_.layout.is_checked ? s_.error_number() : numbers_;
    for (int number = 0; number < numbers_; ++number) {
      Wide value = work.get(number, from);
      if (!IsWide)
        value.e = min(value.e, number < first_error ? ceiling + Doubles(100.0) : ceiling);
      set(kFirstState + 2 * number, at, value);
    }
    set(s_.layout.dc_register, at, {work.scalar_pair(kRawDc, from), Doubles(s_.dc_exponent)});
    for (int which = 0; which < scalars_; ++which)
      store_at(plain(first_scalar_ + which, at), load(work.scalar(which, from)));
  }

  ESCAPADE_INLINE void put_back(int at, const PointSet points, int to) const {
    for (int number = 0; number < numbers_; ++number)
      points.set(number, to, get(kFirstState + 2 * number, at));
    for (int which = 0; which < scalars_; ++which)
      store_at(points.scalar(which, to), load(plain(first_scalar_ + which, at)));
  }

  void set_slots(int first_input, int k, int count, int lanes) const {
    const double* row = s_.row(k);
    const bool is_ordinary = row[kRowDetails] < 0;
    for (int number = 0; number < count; ++number) {
      is_ordinary ? set_uniform(input(first_input + number), row[kRowSlots + number], lanes)
                  : set_uniform(input(first_input + number), s_.slot(k, number), lanes);
    }
  }

  void set_inputs(int k, int formula, bool is_careful, int lanes) const {
    set_slots(kFirstSlot, k, (is_careful ? job_.all_numbers : job_.plain_numbers)[formula], lanes);
    set_slots(kNextZ, k + 1, 2, lanes);
    if (!s_.layout.is_checked) return;
    const RowDetails* next = s_.details(k + 1);
    const WideReal zero{0, kZeroExponent};
    set_uniform(input(kNextOffset), broadcast(next != nullptr ? next->offset_x : zero), lanes);
    set_uniform(input(kNextOffset + 1), broadcast(next != nullptr ? next->offset_y : zero), lanes);
    set_uniform(input(kNextReach), broadcast({1, s_.row(k + 1)[kRowReach]}), lanes);
  }

  /// With the z that the step starts from; the last one is left to `record_escapes`.
  void update_statistics(int k) const {
    const Complexes reference = narrow(s_.reference(k));
    const Doubles first_base(static_cast<double>(job_.first_count - k));
    const int r = first_scalar_ + kStatisticNow;
    for (int at = 0; at < size_; at += kWidth) {
      const Complexes dz =
          IsWide ? narrow(get(kFirstState, at))
                 : Complexes{load(plain(kFirstState, at)), load(plain(kFirstState + 1, at))};
      const Complexes old{load(plain(r, at)), load(plain(r + 1, at))};
      const Complexes next =
          select(first_base <= load(plain(first_scalar_ + kBaseCount, at)),
                 update_statistic_safely(job_.statistic, old, reference + dz), old);
      store_at(plain(r, at), next.x);
      store_at(plain(r + 1, at), next.y);
    }
  }

  /// Returns whether it may have marked a point.
  ESCAPADE_INLINE bool step(int k) {
    if (job_.statistic != Statistic::none) update_statistics(k);
    const int formula = s_.formula_at(k);
    const RowDetails* details = s_.orbit != nullptr ? s_.details(k) : nullptr;
    const bool is_careful = details != nullptr && details->is_careful;
    const int routine =
        kDeepRoutines * formula +
        (s_.orbit == nullptr ? kDirectStep : (is_careful ? kCarefulStep : kPlainStep));
    const Stage* first = job_.stages + job_.routine_begin[routine];
    const Stage* last = job_.stages + job_.routine_begin[routine + 1] - 1;
    if (s_.orbit != nullptr) {
      const bool reads_one_batch = first == last && first->machine_code != nullptr;
      set_inputs(k, formula, is_careful, reads_one_batch ? 1 : size_);
    } else if (job_.uses_n) {
      set_uniform(kNRegister, k, size_);
    }
    if constexpr (IsWide)
      return interpret_wide(job_.code + first->begin, job_.code + last->end, file_, size_,
                            marks_) != 0;
    return run_routine(job_, routine, file_.plain, size_, marks_);
  }

  /// Fills each gap with the block's last point.
  [[gnu::noinline]] void retire_marked(int k) {
    const int top = (size_ - 1) / kWidth;
    marks_[top] &= static_cast<std::uint8_t>(first_lanes<Doubles>(size_ - top * kWidth));
    int batch = top;
    while (batch >= 0 && marks_[batch] == 0) --batch;
    if (batch < 0) return;
    const Retirement retire(s_, k, false);
    for (; batch >= 0; --batch) {
      if (marks_[batch] == 0) continue;
      put_back(batch * kWidth, batch_, 0);
      unsigned gone = marks_[batch] & ~retire(batch_, 0, marks_[batch]);
      while (gone != 0) {
        const int lane = 31 - __builtin_clz(gone);
        gone ^= 1U << lane;
        move_point(--size_, batch * kWidth + lane);
      }
    }
  }

  ESCAPADE_INLINE void move_point(int from, int to) const {
    const auto move = [&](double* registers, int begin, int end) {
      for (int r = begin; r < end; ++r)
        registers[r * kRegisterStride + to] = registers[r * kRegisterStride + from];
    };
    move(file_.plain, IsWide ? first_scalar_ : kFirstState, first_scalar_ + scalars_);
    if constexpr (IsWide) {
      move(file_.mantissas, kFirstState, first_scalar_);
      move(file_.exponents, kFirstState, first_scalar_);
    }
  }

  GeneralSweep& s_;
  const GeneralJob& job_;
  const WideRegisters file_;
  const int numbers_, scalars_;
  const int first_scalar_;  ///< its register. The scalars are always plain doubles.
  double batch_memory_[kMostColumns * 2 * kWidth]{};
  const PointSet batch_;  ///< for one batch, while it is tested
  int size_ = 0;
  std::uint8_t marks_[kBlock / kWidth]{};
};

}  // namespace esc::ESCAPADE_ISA
