// The points of the general perturbation kernel, and what its parts share. general_sweep.cpp
// explains the kernel.
#pragma once

#include "kernel/general_job.hpp"
#include "kernel/generic/column.hpp"
#include "kernel/generic/wide_interpreter.hpp"

namespace esc::ESCAPADE_ISA {

constexpr int kMostSweepPoints = 8192;
/// With four vectors, of two levels each.
constexpr int kMostColumns = 3 * 8 + kAllScalars;

/// Points that may converge, and legs, have more columns, so fewer fit.
inline int most_sweep_points(const GeneralJob& job) {
  return job.converge > 0 || job.legs != nullptr ? kMostSweepPoints / 2 : kMostSweepPoints;
}

/// The move of the pixel that tangents follow. Those of legs are by z alone.
ESCAPADE_INLINE double tangent_pixel(const GeneralJob& job) {
  return job.legs != nullptr ? 0 : job.pixel;
}

/// Points in columns: three for each complex number of the DeepLayout, which are always Wide, and
/// then the scalars.
struct PointSet {
  [[nodiscard]] ESCAPADE_INLINE double* column(int index, int at) const {
    ESCAPADE_CHECK(index >= 0 && index < columns && at >= 0 && at + kWidth <= stride);
    return memory + static_cast<std::ptrdiff_t>(index) * stride + at;
  }
  [[nodiscard]] ESCAPADE_INLINE double* scalar(int which, int at) const {
    return column(first_scalar + which, at);
  }
  [[nodiscard]] ESCAPADE_INLINE Complexes scalar_pair(int which, int at) const {
    return {load(scalar(which, at)), load(scalar(which + 1, at))};
  }
  [[nodiscard]] ESCAPADE_INLINE Doubles exponent(int number, int at) const {
    return load(column(3 * number + 2, at));
  }
  [[nodiscard]] ESCAPADE_INLINE Wide get(int number, int at) const {
    return {{load(column(3 * number, at)), load(column(3 * number + 1, at))}, exponent(number, at)};
  }
  ESCAPADE_INLINE void set(int number, int at, Wide value) const {
    store_at(column(3 * number, at), value.m.x);
    store_at(column(3 * number + 1, at), value.m.y);
    store_at(column(3 * number + 2, at), value.e);
  }

  /// An empty set of the same shape, in the memory that follows.
  [[nodiscard]] PointSet next() const {
    return {memory + static_cast<std::ptrdiff_t>(columns) * stride, stride, columns, first_scalar};
  }
  /// An empty set that begins where these points end.
  [[nodiscard]] PointSet after() const { return {memory + size, stride, columns, first_scalar}; }
  /// These points, cut to the first `count`.
  [[nodiscard]] ESCAPADE_INLINE PointSet first(int count) const {
    return {memory, stride, columns, first_scalar, count};
  }

  /// Appends lanes of the batch at `at` in `from`, which may be these points further on.
  ESCAPADE_INLINE void push(const PointSet& from, int at, unsigned lanes) {
    if (lanes == 0) return;
    const PointSet to = *this;
    const PointSet source = from;
    for (int c = 0; c < to.columns; ++c)
      compress_store(to.column(c, to.size), load(source.column(c, at)), lanes);
    size = to.size + count_lanes(lanes);
  }

  /// Keeps only `lanes` of the batch at `at`, in a pass that packs the points as it goes.
  ESCAPADE_INLINE void keep(int at, unsigned lanes) {
    if (size == at && lanes == kAllLanes<Doubles>) {
      size += kWidth;
    } else {
      push(*this, at, lanes);
    }
  }

  /// Takes over the points of `from` beyond its first `rest`.
  void take(PointSet& from, int rest) {
    const int moved = from.size - rest;
    ESCAPADE_CHECK(size + moved <= stride);
    for (int c = 0; c < columns; ++c) copy_values(column(c, size), from.column(c, rest), moved);
    size += moved;
    from.size = rest;
  }

  double* memory;
  int stride, columns, first_scalar;
  int size = 0;
};

ESCAPADE_INLINE Wide wide_zero() { return {{Doubles(0.0), Doubles(0.0)}, Doubles(kZeroExponent)}; }
ESCAPADE_INLINE WideReals broadcast(WideReal a) {
  return {Doubles(a.mantissa), Doubles(a.exponent)};
}

/// Moves an error away from 0 by 2^exponent.
ESCAPADE_INLINE Wide add_error(Wide error, Doubles exponent) {
  const Doubles one(1.0);
  return normalise(error + Wide{fold_like({one, one}, error.m), exponent});
}

struct GeneralSweep {
  explicit GeneralSweep(const GeneralJob& its_job)
      : job(its_job),
        layout(job.layout),
        dc_exponent(job.julia ? kZeroExponent : static_cast<double>(job.exponent)),
        work(first_set(job)),
        waiting(work.next()),
        queued(waiting.next()),
        leaving(queued.next()),
        checkpoints(leaving.next()) {}

  /// The complex number that is a vector's value now.
  [[nodiscard]] ESCAPADE_INLINE int number_of(int vector) const { return vector * layout.levels; }
  [[nodiscard]] ESCAPADE_INLINE int error_number() const { return number_of(layout.vectors - 1); }
  /// One pixel along the real or the imaginary axis.
  [[nodiscard]] ESCAPADE_INLINE Complexes pixel(int axis) const {
    const double length = tangent_pixel(job);
    return {Doubles(axis == 0 ? length : 0), Doubles(axis == 0 ? 0 : length)};
  }

  [[nodiscard]] ESCAPADE_INLINE const double* row(int k) const {
    ESCAPADE_CHECK(k >= 0 && k <= orbit->last);
    return orbit->rows + static_cast<std::ptrdiff_t>(k) * job.row_size;
  }
  /// Null if the row has none.
  [[nodiscard]] ESCAPADE_INLINE const RowDetails* details(int k) const {
    const double index = row(k)[kRowDetails];
    return index < 0 ? nullptr : orbit->details + static_cast<std::ptrdiff_t>(index);
  }
  [[nodiscard]] ESCAPADE_INLINE WideReals slot(int k, int number) const {
    const RowDetails* more = details(k);
    return more != nullptr ? broadcast(orbit->wide_slots[more->first_slot + number])
                           : widen(Doubles(row(k)[kRowSlots + number]));
  }
  [[nodiscard]] ESCAPADE_INLINE bool is_start(int k) const {
    return orbit != nullptr && orbit->has_start && k == 0;
  }
  /// Z, which is 0 for direct steps and, as zprev, before the first value.
  [[nodiscard]] Wide reference(int k) const {
    return orbit == nullptr || k < 0 || is_start(k) ? wide_zero() : join(slot(k, 0), slot(k, 1));
  }
  /// The formula of the step from row k.
  [[nodiscard]] ESCAPADE_INLINE int formula_at(int k) const {
    if (is_start(k)) return job.phases;
    if (orbit == nullptr) return (phase + k) % job.phases;
    const int turns = orbit->steps != nullptr ? static_cast<int>(orbit->steps[k] % job.phases) : k;
    return (phase + turns + (orbit->has_start ? job.phases - 1 : 0)) % job.phases;
  }
  /// How many steps lead to row k.
  [[nodiscard]] ESCAPADE_INLINE double step_at(int k) const {
    if (orbit == nullptr) return k;
    return static_cast<double>(orbit->steps != nullptr ? orbit->steps[k] : orbit->first_step + k);
  }

  [[nodiscard]] int point_at(const PointSet& points, int at) const {
    const auto point = static_cast<int>(*points.scalar(kPlaceInJob, at));
    ESCAPADE_CHECK(point >= 0 && point < job.size && job.out.count[point] == kUnresolved);
    return point;
  }
  void give_count(const PointSet& points, int at, unsigned lanes, double count) const {
    for_each_lane(lanes, [&](int lane) { job.out.count[point_at(points, at + lane)] = count; });
  }

  /// Whether points that are caught in a cycle may be dropped.
  [[nodiscard]] ESCAPADE_INLINE bool drops_cycles() const {
    return job.shortcuts && job.legs == nullptr;
  }

  const GeneralJob job;
  const DeepLayout layout;
  const double dc_exponent;
  PointSet work;         ///< at the place being worked on
  PointSet waiting;      ///< a stack: set aside to skip the nodes that `work` is inside of
  PointSet queued;       ///< for the other sweeps of this round
  PointSet leaving;      ///< for the next round
  PointSet checkpoints;  ///< numbered by the points' places among those that sweep together
  const GeneralOrbitView* orbit = nullptr;  ///< null while points take direct steps
  int phase = 0;
  Convergence convergence{__builtin_inf(), 0};  ///< along the orbit
  double rebasing_gain = 1;

 private:
  static PointSet first_set(const GeneralJob& job) {
    constexpr int kSets = 5;
    const int stride = most_sweep_points(job) + kPadding + 8;
    const int first_scalar = 3 * job.layout.vectors * job.layout.levels;
    int scalars = job.statistic == Statistic::none ? kBasicScalars : kStatisticScalars;
    if (job.converge > 0) scalars = job.derivative ? kAllScalars : int{kFirstMemory} + kPlainMemory;
    if (job.legs != nullptr) scalars = kAllScalars;
    static_assert(std::size_t{kSets} * kMostColumns * (kMostSweepPoints / 2 + kPadding + 8) <=
                  kScratchSize);
    static_assert(std::size_t{kSets} * (kMostColumns - kWholeMemory) *
                      (kMostSweepPoints + kPadding + 8) <=
                  kScratchSize);
    return {job.scratch, stride, first_scalar + scalars, first_scalar};
  }
};

}  // namespace esc::ESCAPADE_ISA
