#include "render/tile_painter.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <limits>

namespace esc {
namespace {

constexpr int kAdaptiveAa = 4;
// Places in a pixel's 4 × 4 grid. The first four are a rotated grid, one in each row and column.
constexpr std::array<int, 16> kAdaptiveOrder{1, 7, 8, 14, 0, 2, 3, 4, 5, 6, 9, 10, 11, 12, 13, 15};
constexpr std::size_t kFirstSamples = 4;
// In levels of 8-bit sRGB.
constexpr int kEdgeContrast = 8;
constexpr float kBusyContrast = 56;

bool is_color(PixelFormat format) {
  return format == PixelFormat::rgb8 || format == PixelFormat::rgb16;
}

/// Where a tile's pixel lies when the tile has a border of one pixel.
int bordered_index(int pixel, int width) { return pixel + 2 * (pixel / width) + width + 3; }

Light larger(Light a, Light b) { return a > b ? a : b; }
bool is_busy(Light low, Light high) {
  const Light difference = perceived(high) - perceived(low);
  return std::max({difference[0], difference[1], difference[2]}) * 255 > kBusyContrast;
}

/// Whether a pixel's one sample is a palette entry that can go to the output as it stands.
bool takes_bytes(const Picture& picture, PixelFormat format) {
  return format == PixelFormat::rgb8 && !picture.image.dither && picture.colorizer.is_plain();
}

/// An even gradient averages to its middle, so it is curvature that calls for more samples.
void mark_bends(const std::uint8_t* channels, std::ptrdiff_t stride, int count,
                std::uint8_t* __restrict marks) {
  for (int k = 0; k < count; ++k) {
    const std::uint8_t* at = channels + k;
    const auto bend = [at](std::ptrdiff_t step) {
      const auto mean = static_cast<std::uint8_t>((at[step] + at[-step] + 1) / 2);
      return static_cast<std::uint8_t>(std::max(mean, *at) - std::min(mean, *at));
    };
    const std::uint8_t straight = std::max(bend(3), bend(stride));
    const std::uint8_t diagonal = std::max(bend(stride + 3), bend(stride - 3));
    marks[k] = std::max(straight, diagonal) >= kEdgeContrast ? 1 : 0;
  }
}

/// Detail that repeats from pixel to pixel looks smooth to the first samples, and would come out as
/// moiré. Only the distance to the set gives it away.
void mark_fine_detail(const EscapeBuffer& samples, int first, int count,
                      std::uint8_t* __restrict marks) {
  for (int k = 0; k < count; ++k) {
    const float x = samples.slope_x[first + k];
    const float y = samples.slope_y[first + k];
    if (samples.count[first + k] >= 0 && x * x + y * y > 1) marks[3 * k] = 1;
  }
}

}  // namespace

TilePainter& TilePainter::of_this_thread() {
  thread_local TilePainter painter;
  return painter;
}

std::int64_t TilePainter::capacity(const Image& image, PixelFormat format) {
  return is_color(format) && !image.adaptive ? kMaxPoints / (image.aa * image.aa) : kMaxPoints;
}

void TilePainter::paint(const Picture& picture, const Rect& tile, PixelFormat format,
                        std::byte* out, std::size_t stride) {
  const Image& image = picture.image;
  const auto width = static_cast<int>(tile.width);
  const bool direct = takes_bytes(picture, format) && image.aa == 1;
  if (direct || !is_color(format)) {
    picture.source.sample_grid(tile, 1, samples_);
  } else if (image.adaptive) {
    supersample_adaptively(picture, tile, !takes_bytes(picture, format));
    if (takes_bytes(picture, format)) return write_refined(tile, out, stride);
  } else {
    supersample(picture, tile);
  }
  for (int row = 0; row < tile.height; ++row, out += stride) {
    const int first = row * width;
    if (direct) {
      picture.colorizer.to_srgb8(samples_, first, width, reinterpret_cast<std::uint8_t*>(out));
    } else if (is_color(format)) {
      quantize(&pixels_[first], width, {format, image.dither, tile.x, tile.y + row}, out);
    } else {
      write_field(picture, first, width, format, out);
    }
  }
}

void TilePainter::write_field(const Picture& picture, int first, int count, PixelFormat format,
                              std::byte* out) const {
  for (int k = first; k < first + count; ++k, out += 8) {
    const double n = samples_.count[k];
    if (format == PixelFormat::int64) {
      const auto whole = static_cast<std::int64_t>(std::max(n, -1.0));
      std::memcpy(out, &whole, 8);
      continue;
    }
    double value = std::numeric_limits<double>::quiet_NaN();
    if (n >= 0) {
      value = picture.image.field == Field::distance
                  ? 1 / std::hypot<double>(samples_.slope_x[k], samples_.slope_y[k])
                  : std::max(n + samples_.fraction[k], 0.0);
    }
    std::memcpy(out, &value, 8);
  }
}

void TilePainter::supersample(const Picture& picture, const Rect& tile) {
  const int aa = picture.image.aa;
  const auto width = static_cast<int>(tile.width);
  picture.source.sample_grid(tile, aa, samples_);
  if (aa == 1) return picture.colorizer.to_light(samples_, 0, samples_.size, pixels_.data());
  const float weight = 1 / static_cast<float>(aa * aa);
  for (int row = 0; row < tile.height; ++row) {
    Light* sums = &pixels_[row * tile.width];
    std::fill_n(sums, width, Light{});
    for (int line = row * aa; line < (row + 1) * aa; ++line) {
      picture.colorizer.to_light(samples_, line * width * aa, width * aa, lights_.data());
      const Light* light = lights_.data();
      for (int column = 0; column < width; ++column) {
        Light sum{};
        for (int k = 0; k < aa; ++k) sum += *light++;
        sums[column] += sum * weight;
      }
    }
  }
}

// One sample a pixel; four more where a pixel differs from the mean of its neighbours on either
// side; and all sixteen of `--aa 4` where those four disagree.
void TilePainter::supersample_adaptively(const Picture& picture, const Rect& tile,
                                         bool all_lights) {
  picture.source.sample_grid({tile.x - 1, tile.y - 1, tile.width + 2, tile.height + 2}, 1,
                             samples_);
  bytes_.resize(std::size_t{3} * samples_.size);
  if (picture.colorizer.is_plain()) {
    picture.colorizer.to_srgb8(samples_, 0, samples_.size, bytes_.data());
  } else {
    picture.colorizer.to_light(samples_, 0, samples_.size, lights_.data());
    quantize(lights_.data(), samples_.size, {}, reinterpret_cast<std::byte*>(bytes_.data()));
  }
  const auto width = static_cast<int>(tile.width);
  const auto light_run = [&](int pixel, int count) {
    picture.colorizer.to_light(samples_, bordered_index(pixel, width), count, &pixels_[pixel]);
  };
  find_edges(tile, picture.image.jitter && picture.colorizer.uses_slopes());
  for (int row = 0; all_lights && row < tile.height; ++row) light_run(row * width, width);
  for (std::size_t first = 0, end = 1; !all_lights && first < edges_.size(); first = end++) {
    while (end < edges_.size() && edges_[end] == edges_[end - 1] + 1 && edges_[end] % width != 0)
      ++end;
    light_run(edges_[first], static_cast<int>(end - first));
  }

  busy_.clear();
  const std::span<const int> order(kAdaptiveOrder);
  refine(picture, tile, edges_, order.first(kFirstSamples),
         [&](int pixel, std::span<const Light> first) {
           Light sum{};
           Light high = pixels_[pixel];
           Light low = high;
           for (const Light& light : first) {
             sum += light;
             high = larger(high, light);
             low = -larger(-low, -light);
           }
           pixels_[pixel] = sum / kFirstSamples;
           if (is_busy(low, high)) busy_.push_back(pixel);
         });
  refine(picture, tile, busy_, order.subspan(kFirstSamples),
         [&](int pixel, std::span<const Light> rest) {
           Light sum = pixels_[pixel] * kFirstSamples;
           for (const Light& light : rest) sum += light;
           pixels_[pixel] = sum / (kAdaptiveAa * kAdaptiveAa);
         });
}

void TilePainter::find_edges(const Rect& tile, bool by_slope) {
  const auto width = static_cast<int>(tile.width);
  marks_.resize(std::size_t{3} * width);
  edges_.clear();
  for (int first = 0; first < tile.height * width; first += width) {
    mark_bends(&bytes_[std::size_t{3} * bordered_index(first, width)], 3 * (tile.width + 2),
               3 * width, marks_.data());
    if (by_slope) mark_fine_detail(samples_, bordered_index(first, width), width, marks_.data());
    for (std::size_t k = 0; k < marks_.size(); k += 3) {
      const void* mark = std::memchr(&marks_[k], 1, marks_.size() - k);
      if (mark == nullptr) break;
      k = (static_cast<const std::uint8_t*>(mark) - marks_.data()) / 3 * 3;
      edges_.push_back(first + static_cast<int>(k / 3));
    }
  }
}

void TilePainter::write_refined(const Rect& tile, std::byte* out, std::size_t stride) const {
  const auto width = static_cast<int>(tile.width);
  for (int row = 0; row < tile.height; ++row)
    std::memcpy(out + row * stride, &bytes_[std::size_t{3} * bordered_index(row * width, width)],
                3 * tile.width);
  for (const int pixel : edges_)
    quantize(&pixels_[pixel], 1, {},
             out + pixel / width * stride + std::size_t{3} * (pixel % width));
}

template <class Finish>
void TilePainter::refine(const Picture& picture, const Rect& tile, const std::vector<int>& pixels,
                         std::span<const int> places, Finish finish) {
  const auto& source = dynamic_cast<const RefinableSource&>(picture.source);
  const std::size_t most = kMaxPoints / places.size();
  for (std::size_t first = 0; first < pixels.size(); first += most) {
    const auto batch = std::span(pixels).subspan(first, std::min(most, pixels.size() - first));
    source.sample_places(tile, batch, kAdaptiveAa, places, samples_);
    picture.colorizer.to_light(samples_, 0, samples_.size, lights_.data());
    const Light* lights = lights_.data();
    for (const int pixel : batch) {
      finish(pixel, std::span(lights, places.size()));
      lights += places.size();
    }
  }
}

}  // namespace esc
