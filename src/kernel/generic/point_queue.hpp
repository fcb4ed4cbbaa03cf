// The points that the kernel of the built-in formulas has under way.
#pragma once

#include "kernel/generic/column.hpp"
#include "kernel/generic/polynomial_step.hpp"

namespace esc::ESCAPADE_ISA {

/// Parallel arrays at fixed distances, so that one register addresses them all.
template <class T, int Axes>
struct PointQueue {
  using V = Batch<T>;
  using C = Complex<V>;
  using State = Orbit<V, Axes>;
  static constexpr ComplexColumn kC{0};
  static constexpr RealColumn kIndex{2};    ///< the point's place in the job
  static constexpr ComplexColumn kMore{3};  ///< the user's to fill
  static constexpr ComplexColumn kZ{5};     ///< the other parts of the state follow
  static constexpr int kColumns = kZ.first + 2 + 2 * Axes;
  static constexpr std::size_t kStride = kScratchStride * (kIsDouble<V> ? 1 : 2);

  T* memory;
  int size = 0;

  [[nodiscard]] ESCAPADE_INLINE ColumnPointer<T> operator[](RealColumn column) const {
    ESCAPADE_CHECK(column.index >= 0 && column.index < kColumns);
    return ColumnPointer<T>(memory + column.index * kStride);
  }

  /// The memory that follows the columns.
  [[nodiscard]] T* end() const { return memory + kColumns * kStride; }

  [[nodiscard]] ESCAPADE_INLINE C get(ComplexColumn column, std::ptrdiff_t at) const {
    return {load((*this)[column.x()] + at), load((*this)[column.y()] + at)};
  }

  ESCAPADE_INLINE void set(ComplexColumn column, std::ptrdiff_t at, C value) const {
    store_at((*this)[column.x()] + at, value.x);
    store_at((*this)[column.y()] + at, value.y);
  }

  [[nodiscard]] ESCAPADE_INLINE State state(std::ptrdiff_t at) const {
    State value;
    ESCAPADE_UNROLL for (int p = 0; p <= Axes; ++p) value.part[p] = get({kZ.first + 2 * p}, at);
    return value;
  }

  ESCAPADE_INLINE void set_state(std::ptrdiff_t at, const State& value) const {
    ESCAPADE_UNROLL for (int p = 0; p <= Axes; ++p) set({kZ.first + 2 * p}, at, value.part[p]);
  }

  ESCAPADE_INLINE void push(const State& value, C c, V index, unsigned lanes) {
    if (lanes == kAllLanes<V>) {
      set_state(size, value);
      set(kC, size, c);
      store_at((*this)[kIndex] + size, index);
    } else {
      const auto pack = [&](ComplexColumn column, C part) __attribute__((always_inline)) {
        compress_store((*this)[column.x()] + size, part.x, lanes);
        compress_store((*this)[column.y()] + size, part.y, lanes);
      };
      ESCAPADE_UNROLL for (int p = 0; p <= Axes; ++p) pack({kZ.first + 2 * p}, value.part[p]);
      pack(kC, c);
      compress_store((*this)[kIndex] + size, index, lanes);
    }
    size += count_lanes(lanes);
  }

  /// Copies one point's columns from `First` up to `End`.
  template <int First, int End>
  ESCAPADE_INLINE void copy(std::ptrdiff_t to, const PointQueue& other, std::ptrdiff_t from) const {
    ESCAPADE_CHECK(from < other.size);
    ESCAPADE_UNROLL for (int k = First; k < End; ++k)(*this)[{k}][to] = other[{k}][from];
  }
};

}  // namespace esc::ESCAPADE_ISA
