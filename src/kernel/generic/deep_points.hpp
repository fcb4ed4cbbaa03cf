// The points of a deep view that stand at the same place in the reference orbit.
#pragma once

#include "kernel/generic/column.hpp"
#include "kernel/generic/wide.hpp"

namespace esc::ESCAPADE_ISA {

/// A complex number with an exponent, which is in use only while the points are Wide.
struct WideColumn {
  ComplexColumn mantissa;
  RealColumn exponent;
};

constexpr WideColumn kDz{{0}, {12}};
constexpr ComplexColumn kDc{2};  ///< in units of 2^exponent of the job
constexpr RealColumn kBase{4};   ///< the count at the reference orbit's start
constexpr RealColumn kIndex{5};  ///< the point's place in the job
constexpr ComplexColumn kStatisticPair{10};
constexpr RealColumn kWindow{15};  ///< the count from which on the statistic is followed
constexpr int kColumns = 16;

/// The derivative of z along the real axis, 0, or the imaginary one.
ESCAPADE_INLINE constexpr WideColumn tangent_column(int axis) {
  return {{6 + 2 * axis}, {13 + axis}};
}

/// What every point has.
constexpr ColumnSet kBasicColumns =
    ColumnSet(kDz.mantissa).with(kDz.exponent).with(kDc).with(kBase).with(kIndex);
constexpr ColumnSet kExponentColumns =
    ColumnSet(kDz.exponent).with(tangent_column(0).exponent).with(tangent_column(1).exponent);

struct DeepPoints {
  double* memory;
  int size = 0;

  [[nodiscard]] ESCAPADE_INLINE ColumnPointer<double> operator[](RealColumn column) const {
    ESCAPADE_CHECK(column.index >= 0 && column.index < kColumns);
    return ColumnPointer<double>(memory + column.index * kScratchStride);
  }

  /// The memory that follows the columns.
  [[nodiscard]] double* end() const { return memory + kColumns * kScratchStride; }

  [[nodiscard]] ESCAPADE_INLINE Complexes get(ComplexColumn column, int at) const {
    return {load((*this)[column.x()] + at), load((*this)[column.y()] + at)};
  }

  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number get(WideColumn column, int at) const {
    if constexpr (kIsWide<Number>) {
      return {get(column.mantissa, at), load((*this)[column.exponent] + at)};
    } else {
      return get(column.mantissa, at);
    }
  }

  ESCAPADE_INLINE void set(ComplexColumn column, int at, Complexes value) const {
    store_at((*this)[column.x()] + at, value.x);
    store_at((*this)[column.y()] + at, value.y);
  }

  template <class Number>
  ESCAPADE_INLINE void set(WideColumn column, int at, Number value) const {
    set(column.mantissa, at, mantissa(value));
    if constexpr (kIsWide<Number>) store_at((*this)[column.exponent] + at, value.e);
  }

  /// Of one point.
  [[nodiscard]] ESCAPADE_INLINE Complex<double> value_at(ComplexColumn column, int at) const {
    return {(*this)[column.x()][at], (*this)[column.y()][at]};
  }

  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE double exponent_at(WideColumn column, int at) const {
    return kIsWide<Number> ? (*this)[column.exponent][at] : 0;
  }

  /// Appends lanes of the batch at `at` in `from`, which may be these points further on.
  ESCAPADE_INLINE void push(const DeepPoints& from, int at, unsigned lanes, ColumnSet columns) {
    const DeepPoints to = *this;
    const DeepPoints source = from;
    ESCAPADE_UNROLL for (int c = 0; c < kColumns; ++c) {
      if (columns.has({c})) compress_store(to[{c}] + to.size, load(source[{c}] + at), lanes);
    }
    size = to.size + count_lanes(lanes);
  }

  /// Keeps only `lanes` of the batch at `at`, in a pass that packs the points as it goes.
  ESCAPADE_INLINE void keep(int at, unsigned lanes, ColumnSet columns) {
    ESCAPADE_CHECK(size <= at);
    if (size == at && lanes == kAllLanes<Doubles>) {
      size += kWidth;
    } else if (lanes != 0) {
      push(*this, at, lanes, columns);
    }
  }

  /// Takes over the points of `from` beyond its first `rest`.
  void take(DeepPoints& from, int rest, ColumnSet columns) {
    const int moved = from.size - rest;
    for (int c = 0; c < kColumns; ++c) {
      if (columns.has({c})) copy_values((*this)[{c}] + size, from[{c}] + rest, moved);
    }
    size += moved;
    from.size = rest;
  }
};

}  // namespace esc::ESCAPADE_ISA
