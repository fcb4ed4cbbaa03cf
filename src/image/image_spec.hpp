// What an encoder needs to know about an image, and how that image is cut into bands.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>

#include "color/pixel_format.hpp"

namespace esc {

enum class Compression { fast, best };

struct ImageSpec {
  std::int64_t width = 0;
  std::int64_t height = 0;
  PixelFormat format = PixelFormat::rgb8;
  double dpi = 0;       ///< 0: no print resolution
  std::string scene{};  ///< TOML that a PNG carries; may be empty
  Compression compression = Compression::fast;
  /// For escape data, whose `format` means nothing: a pixel has aa × aa samples. Otherwise 0.
  int aa = 0;
  /// Of four bytes, in each of those samples. Until the view is planned, the most there can be.
  int channels = 12;

  [[nodiscard]] std::size_t row_bytes() const {
    return static_cast<std::size_t>(width) *
           (aa > 0 ? std::size_t{4} * channels * aa * aa : bytes_per_pixel(format));
  }

  [[nodiscard]] std::uint32_t pixels_per_metre() const {
    return static_cast<std::uint32_t>(std::clamp(std::round(dpi / 0.0254), 1.0, 2e9));
  }

  /// Depends on the sizes alone, so that files are the same for any thread count. Shards and resume
  /// data rely on this rule: changing it needs a new version of their formats.
  [[nodiscard]] std::int64_t band_rows() const {
    const std::int64_t for_narrow = 16 * std::max<std::int64_t>(1, 512 / width);
    const std::int64_t pixels = aa > 0 ? (1 << 19) / (aa * aa) : 1 << 21;
    return std::clamp<std::int64_t>(pixels / width, 1, for_narrow);
  }
  [[nodiscard]] std::int64_t bands() const { return (height + band_rows() - 1) / band_rows(); }
  [[nodiscard]] std::int64_t rows_in(std::int64_t band) const {
    return std::min(band_rows(), height - band * band_rows());
  }
  [[nodiscard]] std::size_t bytes_in(std::int64_t band) const {
    return static_cast<std::size_t>(rows_in(band)) * row_bytes();
  }
};

}  // namespace esc
