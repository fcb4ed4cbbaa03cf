// Escape data for a run of points: what the kernels give and the colourings take.
#pragma once

#include <cstddef>
#include <cstdlib>
#include <memory>
#include <new>

#include "kernel/jobs.hpp"

namespace esc {

/// Aligned for vectors and not initialised, so that pages never used are never touched.
template <class T>
class AlignedArray {
 public:
  explicit AlignedArray(std::size_t size = kMaxPoints + kPadding)
      : data_(static_cast<T*>(std::aligned_alloc(64, (size * sizeof(T) + 63) / 64 * 64))) {
    if (!data_) throw std::bad_alloc();
  }
  [[nodiscard]] T* data() { return data_.get(); }
  [[nodiscard]] const T* data() const { return data_.get(); }
  T& operator[](std::ptrdiff_t k) { return data()[k]; }
  const T& operator[](std::ptrdiff_t k) const { return data()[k]; }

 private:
  struct Free {
    void operator()(T* memory) const { std::free(memory); }
  };
  std::unique_ptr<T, Free> data_;
};

/// Up to kMaxPoints points. The caller sets the first part, and Sampler::sample the second.
struct Samples {
  int size = 0;
  AlignedArray<double> x, y;  ///< offsets from the centre, in units of 2^exponent
  std::int64_t exponent = 0;  ///< such that `pixel` is within a factor of 2^100 of 1
  double pixel = 1;           ///< the length that slopes and distances are measured in, likewise
  double spacing = 1;         ///< between neighbouring samples, likewise; it decides the precision

  AlignedArray<double> count;    ///< negative inside the set, where the rest is meaningless
  AlignedArray<float> fraction;  ///< count + fraction is the smooth count
  AlignedArray<float> slope_x, slope_y, statistic,
      statistic_before;  ///< see EscapeData; only if tracked

  // The kernels' own.
  AlignedArray<double> norm, norm_before, z_x, z_y;
  AlignedArray<double> scratch{kScratchSize};

  /// Where a kernel writes.
  [[nodiscard]] EscapeData escape_data() {
    return {count.data(),   norm.data(),      norm_before.data(),      slope_x.data(),
            slope_y.data(), statistic.data(), statistic_before.data(), z_x.data(),
            z_y.data()};
  }
};

}  // namespace esc
