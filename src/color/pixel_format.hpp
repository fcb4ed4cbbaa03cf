#pragma once

#include <cstddef>

namespace esc {

/// How a row of pixels lies in memory; every number is in the machine's byte order.
enum class PixelFormat {
  rgb8,
  rgb16,
  int64,    ///< counts
  float64,  ///< the scene's field, smooth or distance, with NaN inside
};

constexpr std::size_t bytes_per_pixel(PixelFormat format) {
  if (format == PixelFormat::rgb8) return 3;
  return format == PixelFormat::rgb16 ? 6 : 8;
}

}  // namespace esc
