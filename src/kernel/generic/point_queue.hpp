// The points that the kernel of the built-in formulas has under way.
#pragma once

#include "kernel/generic/column.hpp"
#include "kernel/generic/complex.hpp"

namespace esc::ESCAPADE_ISA {

/// Parallel arrays at fixed distances, so that one register addresses them all.
template <class T>
struct PointQueue {
  using V = Batch<T>;
  using C = Complex<V>;
  /// A complex column has its imaginary part in the next. kMore is the user's to fill.
  enum Column { kZ = 0, kC = 2, kIndex = 4, kMore = 5, kColumns = 7 };
  static constexpr std::size_t kStride = kScratchStride * (kIsDouble<V> ? 1 : 2);

  T* memory;
  int size = 0;

  [[nodiscard]] ESCAPADE_INLINE ColumnPointer<T> operator[](int column) const {
    ESCAPADE_CHECK(column >= 0 && column < kColumns);
    return ColumnPointer<T>(memory + column * kStride);
  }

  /// The memory that follows the columns.
  [[nodiscard]] T* end() const { return memory + kColumns * kStride; }

  [[nodiscard]] ESCAPADE_INLINE C get(int column, std::ptrdiff_t at) const {
    return {load((*this)[column] + at), load((*this)[column + 1] + at)};
  }

  ESCAPADE_INLINE void set(int column, std::ptrdiff_t at, C value) const {
    store_at((*this)[column] + at, value.x);
    store_at((*this)[column + 1] + at, value.y);
  }

  ESCAPADE_INLINE void push(C z, C c, V index, unsigned lanes) {
    const V columns[]{z.x, z.y, c.x, c.y, index};
    if (lanes == kAllLanes<V>) {
      ESCAPADE_UNROLL for (int k = 0; k < kMore; ++k) store_at((*this)[k] + size, columns[k]);
    } else {
      ESCAPADE_UNROLL for (int k = 0; k < kMore; ++k)
          compress_store((*this)[k] + size, columns[k], lanes);
    }
    size += count_lanes(lanes);
  }

  /// Copies the columns from `First` up to `End` of one point.
  template <int First, int End>
  ESCAPADE_INLINE void copy(std::ptrdiff_t to, const PointQueue& other, std::ptrdiff_t from) const {
    ESCAPADE_CHECK(from < other.size);
    ESCAPADE_UNROLL for (int k = First; k < End; ++k)(*this)[k][to] = other[k][from];
  }
};

}  // namespace esc::ESCAPADE_ISA
