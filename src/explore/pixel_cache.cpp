#include "explore/pixel_cache.hpp"

#include <algorithm>
#include <cstdlib>
#include <span>

#include "base/check.hpp"

namespace esc::explore {

void PixelCache::reset(int width, int height, Tracking tracking) {
  const int size = width * height;
  if (size != pixels_.size || tracking != tracking_) {
    pixels_ = EscapeBuffer(0, {});
    pixels_ = EscapeBuffer(size, tracking);
  }
  width_ = width;
  tracking_ = tracking;
  pixels_.size = size;
  std::fill_n(pixels_.count.data(), size, kUnknown);
}

void PixelCache::shift(int right, int down) {
  const std::ptrdiff_t distance = static_cast<std::ptrdiff_t>(down) * width_ + right;
  const auto slide = [&](auto* values) {
    if (distance > 0) std::shift_left(values, values + pixels_.size, distance);
    if (distance < 0) std::shift_right(values, values + pixels_.size, -distance);
  };
  for_each_channel(tracking_, slide, pixels_);

  const std::ptrdiff_t height = pixels_.size / width_;
  for (std::ptrdiff_t row = 0; row < height; ++row) {
    const bool whole = row + down < 0 || row + down >= height;
    const int exposed = whole ? width_ : std::min(std::abs(right), width_);
    std::fill_n(&pixels_.count[row * width_ + (right > 0 ? width_ - exposed : 0)], exposed,
                kUnknown);
  }
}

void PixelCache::change_limit(double from, double to) {
  const std::span counts(pixels_.count.data(), pixels_.size);
  if (to > from) std::ranges::replace(counts, kUnresolved, kUnknown);
  if (to < from) {
    // A point that is now inside has yet to get its cycle.
    std::ranges::replace_if(
        counts, [to](double count) { return count > to; },
        tracking_.attractor ? kUnknown : kUnresolved);
  }
}

void PixelCache::store(const std::size_t* pixels, const EscapeBuffer& samples) {
  const auto scatter = [pixels, size = samples.size](const auto* from, auto* to) {
    for (int k = 0; k < size; ++k) to[pixels[k]] = from[k];
  };
  for_each_channel(tracking_, scatter, samples, pixels_);
}

void PixelCache::Source::sample_grid(const Rect& rect, int aa, EscapeBuffer& out) const {
  ESCAPADE_CHECK(aa == 1);
  const auto gather = [&](const auto* from, auto* to) {
    for (std::int64_t row = rect.y; row < rect.y + rect.height; ++row, to += rect.width) {
      const auto* first = from + (row * cache_.width_ + rect.x) * stride_;
      for (std::ptrdiff_t k = 0; k < rect.width; ++k) to[k] = first[k * stride_];
    }
  };
  out.size = static_cast<int>(rect.width * rect.height);
  for_each_channel(cache_.tracking_, gather, cache_.pixels_, out);
}

}  // namespace esc::explore
