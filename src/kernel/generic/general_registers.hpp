// Moves the general kernel's points and references into its program's registers, and back.
#pragma once

#include "kernel/generic/entry_points.hpp"
#include "kernel/generic/general_points.hpp"
#include "kernel/generic/reference_point.hpp"

namespace esc::ESCAPADE_ISA {

/// `IsWide` says whether they hold extended range. The scalars are always plain doubles.
template <bool IsWide>
class BlockRegisters {
 public:
  explicit BlockRegisters(const GeneralSweep& s)
      : file_{s.job.registers + s.job.register_count * kRegisterStride,
              s.job.registers + 2 * kRegisterStride * s.job.register_count, s.job.registers,
              s.job.map.first_constant, s.job.map.first_temporary},
        dc_exponent_(s.dc_exponent),
        numbers_(s.number_of(s.layout.vectors)),
        first_error_(s.layout.is_checked ? s.error_number() : numbers_),
        scalars_(s.work.columns - s.work.first_scalar),
        dc_register_(s.layout.dc_register) {}

  /// Sets what stays the same throughout a job.
  void set_constants(const GeneralSweep& s) const {
    const GeneralJob& job = s.job;
    for (int r = file_.first_constant; r < file_.first_temporary; ++r)
      set_uniform(r, job.constants[r - file_.first_constant], kBlock);
    const double bailout = job.bailout < kLargestModulus ? job.bailout : kLargestModulus;
    set_uniform(kLimitRegister, bailout * bailout * kNearLimit, kBlock);
    set_pixel(job, 0);
    set_uniform(input(kCenterC), job.center_x, kBlock);
    set_uniform(input(kCenterC + 1), job.center_y, kBlock);
    set_uniform(input(kLossRatio), job.loss_ratio, kBlock);
    set_uniform(input(kAsymptote), job.asymptote.x, kBlock);
    set_uniform(input(kAsymptote + 1), job.asymptote.y, kBlock);
    set_uniform(input(kAsymptote + 2), job.asymptote.offset, kBlock);
  }

  void set_pixel(const GeneralJob& job, double magnification) const {
    set_uniform(kPixelRegister,
                broadcast({tangent_pixel(job), static_cast<double>(job.exponent) + magnification}),
                kBlock);
  }

  [[nodiscard]] ESCAPADE_INLINE const WideRegisters& file() const { return file_; }
  [[nodiscard]] ESCAPADE_INLINE int input(int which) const { return file_.first_constant + which; }
  [[nodiscard]] ESCAPADE_INLINE double* plain(int r, int at) const {
    ESCAPADE_CHECK(r >= 0 && r < file_.first_temporary && at >= 0 && at < kBlock);
    return file_.plain + r * kRegisterStride + at;
  }
  [[nodiscard]] ESCAPADE_INLINE double* scalar(int which, int at) const {
    return plain(dc_register_ + 2 + which, at);
  }

  /// For a register that is the same for all points. Machine code reads only its first batch, but
  /// the interpreter of plain doubles reads `lanes` of it.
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

  /// A complex number of the DeepLayout.
  [[nodiscard]] ESCAPADE_INLINE Wide get(int number, int at) const {
    const int r = kFirstState + 2 * number;
    if constexpr (IsWide) return join(file_.get(r, at), file_.get(r + 1, at));
    return widen(get_narrow(number, at));
  }
  [[nodiscard]] ESCAPADE_INLINE Complexes get_narrow(int number, int at) const {
    const int r = kFirstState + 2 * number;
    if constexpr (IsWide) return narrow(get(number, at));
    return {load(plain(r, at)), load(plain(r + 1, at))};
  }

  /// Takes the vectors and dc of a batch of points, times 2^magnification.
  ESCAPADE_INLINE void fetch_vectors(const PointSet& points, int from, int at,
                                     double magnification) const {
    // A chaotic orbit's tangents grow without end. Their exact size no longer matters, so long as
    // they don't overflow and the error stays the smaller.
    const Doubles ceiling = max(points.exponent(0, from), Doubles(0.0)) + Doubles(300.0);
    for (int number = 0; number < numbers_; ++number) {
      Wide value = points.get(number, from);
      value.e = value.e + Doubles(magnification);
      if (!IsWide)
        value.e = min(value.e, number < first_error_ ? ceiling + Doubles(100.0) : ceiling);
      set(kFirstState + 2 * number, at, value);
    }
    set(dc_register_, at,
        {points.scalar_pair(kRawDc, from), Doubles(dc_exponent_ + magnification)});
  }

  ESCAPADE_INLINE void fetch(const PointSet& points, int from, int at) const {
    fetch_vectors(points, from, at, 0);
    for (int which = 0; which < scalars_; ++which)
      store_at(scalar(which, at), load(points.scalar(which, from)));
  }

  ESCAPADE_INLINE void put_back(int at, const PointSet& points, int to) const {
    for (int number = 0; number < numbers_; ++number) points.set(number, to, get(number, at));
    for (int which = 0; which < scalars_; ++which)
      store_at(points.scalar(which, to), load(scalar(which, at)));
  }

  ESCAPADE_INLINE void move_point(int from, int to) const {
    const auto move = [&](double* registers, int begin, int end) {
      for (int r = begin; r < end; ++r)
        registers[r * kRegisterStride + to] = registers[r * kRegisterStride + from];
    };
    const int first_scalar = dc_register_ + 2;
    move(file_.plain, IsWide ? first_scalar : kFirstState, first_scalar + scalars_);
    if constexpr (IsWide) {
      move(file_.mantissas, kFirstState, first_scalar);
      move(file_.exponents, kFirstState, first_scalar);
    }
  }

 private:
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

  WideRegisters file_;
  double dc_exponent_;
  int numbers_, first_error_, scalars_, dc_register_;
};

/// How many lanes of a uniform register a routine reads, in a block of that size.
ESCAPADE_INLINE int uniform_lanes(const GeneralJob& job, int routine, int size) {
  const int first = job.routine_begin[routine];
  const bool is_machine_code =
      job.routine_begin[routine + 1] == first + 1 && job.stages[first].machine_code != nullptr;
  return is_machine_code ? 1 : size;
}

}  // namespace esc::ESCAPADE_ISA
