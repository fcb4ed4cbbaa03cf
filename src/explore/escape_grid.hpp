// The escape data of a view's pixels, as far as it is known.
#pragma once

#include <cstddef>
#include <vector>

#include "color/samples.hpp"
#include "formula/compiler.hpp"

namespace esc::explore {

/// Pixels are numbered row by row. Threads may work on different pixels at once.
class EscapeGrid {
 public:
  /// Forgets every pixel.
  void reset(int width, int height, Tracking tracking);
  /// The pixel at (right, down) becomes the top left one; those that come into view are unknown.
  void shift(int right, int down);
  /// Keeps all that another iteration limit would not change.
  void change_limit(double from, double to);

  [[nodiscard]] bool knows(std::size_t pixel) const { return counts_[pixel] != kUnknown; }

  /// Sample k belongs to `pixels[k]`.
  void store(const std::size_t* pixels, const Samples& samples);
  /// Makes `samples` hold every `stride`th pixel from `first` on.
  void load(std::size_t first, int count, int stride, Samples& samples) const;

 private:
  static constexpr double kUnknown = -9;

  struct Channel {
    AlignedArray<float> Samples::*source;
    std::vector<float> values{};
  };

  int width_ = 0;
  std::vector<double> counts_;
  std::vector<Channel> channels_;
};

}  // namespace esc::explore
