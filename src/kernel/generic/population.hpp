// The points of a deep view that stand at the same place in the reference orbit.
#pragma once

#include "kernel/generic/column.hpp"
#include "kernel/generic/wide.hpp"

namespace esc::ESCAPADE_ISA {

/// A point's numbers, each kept in an array. A complex one has its imaginary part in the next.
enum Column {
  kDz = 0,
  kDc = 2,    ///< in units of 2^exponent of the job
  kBase = 4,  ///< the count at the reference orbit's start
  kIndex = 5,
  kTangent = 6,  ///< two of them
  kStatisticPair = 10,
  kDzExponent = 12,
  kTangentExponent = 13,  ///< two of them
  kColumns = 15,
};

constexpr unsigned kPlainColumns = 0b111111;
constexpr unsigned kExponentColumns = 0b111 << kDzExponent;

constexpr int exponent_column(int column) {
  return column == kDz ? kDzExponent : kTangentExponent + (column - kTangent) / 2;
}

struct Population {
  double* memory;
  int size = 0;

  [[nodiscard]] ESCAPADE_INLINE ColumnPointer<double> operator[](int column) const {
    ESCAPADE_CHECK(column >= 0 && column < kColumns);
    return ColumnPointer<double>(memory + column * kScratchStride);
  }

  /// The memory that follows the first `columns`.
  [[nodiscard]] double* end(int columns = kColumns) const {
    return memory + columns * kScratchStride;
  }

  template <class Number>
  [[nodiscard]] ESCAPADE_INLINE Number get(int column, int at) const {
    const Complexes m{load((*this)[column] + at), load((*this)[column + 1] + at)};
    if constexpr (kIsWide<Number>) {
      return {m, load((*this)[exponent_column(column)] + at)};
    } else {
      return m;
    }
  }

  template <class Number>
  ESCAPADE_INLINE void set(int column, int at, Number value) const {
    store_at((*this)[column] + at, mantissa(value).x);
    store_at((*this)[column + 1] + at, mantissa(value).y);
    if constexpr (kIsWide<Number>) store_at((*this)[exponent_column(column)] + at, value.e);
  }

  /// Appends lanes of the batch at `at` in `from`, which may be this population further on.
  ESCAPADE_INLINE void push(const Population& from, int at, unsigned lanes, unsigned columns) {
    const Population to = *this;
    const Population source = from;
    ESCAPADE_UNROLL for (int c = 0; c < kColumns; ++c) {
      if (((columns >> c) & 1) != 0) compress_store(to[c] + to.size, load(source[c] + at), lanes);
    }
    size = to.size + count_lanes(lanes);
  }

  /// Keeps only `lanes` of the batch at `at`, in a pass that packs the population as it goes.
  ESCAPADE_INLINE void keep(int at, unsigned lanes, unsigned columns) {
    ESCAPADE_CHECK(size <= at);
    if (size == at && lanes == kAllLanes<Doubles>) {
      size += kWidth;
    } else if (lanes != 0) {
      push(*this, at, lanes, columns);
    }
  }

  /// Takes over the points of `from` beyond its first `rest`.
  void take(Population& from, int rest, unsigned columns) {
    const int moved = from.size - rest;
    for (int c = 0; c < kColumns; ++c) {
      if (((columns >> c) & 1) != 0) copy_values((*this)[c] + size, from[c] + rest, moved);
    }
    size += moved;
    from.size = rest;
  }
};

}  // namespace esc::ESCAPADE_ISA
