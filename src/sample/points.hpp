// Places in the plane at which escape data is wanted.
#pragma once

#include <cstdint>

#include "sample/aligned_array.hpp"

namespace esc {

struct Frame;

/// Up to kMaxPoints of them.
struct Points {
  int size = 0;
  AlignedArray<double> x, y;  ///< offsets from the centre, in units of 2^exponent
  std::int64_t exponent = 0;  ///< such that `pixel` is within a factor of 2^100 of 1
  double pixel = 1;           ///< the length that slopes and distances are measured in, likewise
  double spacing = 1;         ///< between neighbouring samples before the stretch, likewise

  /// Takes the units of a view that has `aa` × `aa` samples in a pixel.
  void use_units_of(const Frame& frame, int aa);
  /// Becomes an even spread of `count` points over such a view, the same at every resolution.
  /// `first` skips that many points of the sequence.
  void scatter(const Frame& frame, int aa, int count, int first = 0);
};

/// In a scatter over a picture of this shape, most points lie close to the one this many places
/// further on.
int scatter_neighbour(std::int64_t width, std::int64_t height);

}  // namespace esc
