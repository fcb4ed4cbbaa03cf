// The frames of a zoom show the same points again and again, each time a little larger. An
// exponential map samples each of them once, in log-polar coordinates. With N columns, the sample
// in column k and row j lies at
//
//     centre + R·exp((-j + i·k)·2π/N),        R = the distance to the first frame's corners.
//
// That map is conformal, so every cell is square, and a cell's size is in proportion to its
// distance from the centre. Zooming in by 2 is a shift of N·ln 2/2π rows, and turning is a shift of
// columns. Wikibooks' "Fractals" describes it, under "Computer graphic techniques/2D/exp".
//
// A film's stretch stays put in the plane. It is applied to each offset last, so the rings are
// ellipses in the plane and circles on the screen, and the resampler need not know of it.
//
// The map is cut into strips of rows, and a strip into blocks that one call of the evaluator fills.
// Only the strips that the frames in hand read, and a few ahead, are in memory.
#include "zoom/exponential_map.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numbers>
#include <utility>

#include "base/parallel.hpp"

namespace esc {
namespace {

/// Blocks to sample at a time, so that threads seldom idle while the last ones finish. More threads
/// need no more, since they have more frames in hand.
constexpr int kBlocksAhead = 32;

int tier_of(int level) { return std::max(level - 1, 0) / 2; }

std::int64_t floor_divide(std::int64_t a, int b) { return (a - (a < 0 ? b - 1 : 0)) / b; }

/// The strips of a tier that hold the given rows of its levels.
RowRange strips_holding(std::span<const RowRange> levels, int tier, int strip_rows) {
  RowRange strips{INT64_MAX, INT64_MIN};
  for (int halvings = tier == 0 ? 0 : 1; halvings < 3; ++halvings) {
    const RowRange rows = levels[2 * tier + halvings];
    if (rows.first > rows.last) continue;
    strips.first = std::min(strips.first, floor_divide(rows.first, strip_rows >> halvings));
    strips.last = std::max(strips.last, floor_divide(rows.last, strip_rows >> halvings));
  }
  return strips;
}

/// Averages squares of `factor` × `factor` in place, leaving `rows` of `columns`.
void shrink(Light* lights, int columns, int rows, int factor) {
  const int stride = columns * factor;
  const float weight = 1 / static_cast<float>(factor * factor);
  Light* out = lights;
  for (int row = 0; row < rows; ++row) {
    const Light* square = lights + row * factor * stride;
    for (int column = 0; column < columns; ++column, square += factor) {
      Light sum{};
      for (int j = 0; j < factor; ++j) {
        for (int i = 0; i < factor; ++i) sum += square[j * stride + i];
      }
      *out++ = sum * weight;
    }
  }
}

void to_texels(const Light* lights, int count, Texel* out) {
  using Whole = std::int32_t __attribute__((vector_size(16)));
  using Narrow = std::uint16_t __attribute__((vector_size(8)));
  for (int k = 0; k < count; ++k) {
    const auto whole = __builtin_convertvector(lights[k] * 65534.0F + 0.5F, Whole);
    const auto narrow = __builtin_convertvector(whole, Narrow);
    std::memcpy(out[k].data(), &narrow, sizeof(narrow));
  }
}

Texel* take_texels(Buffer& storage, std::size_t count) {
  return reinterpret_cast<Texel*>(storage.take(count * sizeof(Texel)).data());
}

EscapeBuffer& samples_of_this_thread() {
  thread_local EscapeBuffer samples;
  return samples;
}

}  // namespace

ExponentialMap::ExponentialMap(const Scene& scene, const PolarGrid& grid,
                               const Evaluator& evaluator, const Colorizer* colors,
                               const Control& control)
    : evaluator_(evaluator),
      colors_(colors),
      control_(control),
      radius_(unstretched_frame_of(scene).radius()),
      stretch_(frame_of(scene).stretch),
      aa_(scene.image.adaptive ? 2 : scene.image.aa),
      tiers_(grid.top_level / 2) {
  const int widest = kMaxPoints / (kStripRows * aa_ * aa_) / 4 * 4;
  int columns = grid.columns;
  for (Tier& tier : tiers_) {
    const int parts = (columns + widest - 1) / widest;
    tier.columns = columns;
    tier.block_columns = (columns / 4 + parts - 1) / parts * 4;
    tier.blocks = (columns + tier.block_columns - 1) / tier.block_columns;
    for (int k = 0; k < columns * aa_; ++k) {
      const double angle = 2 * std::numbers::pi * (k + 0.5) / (columns * aa_);
      tier.cos.push_back(std::cos(angle));
      tier.sin.push_back(std::sin(angle));
    }
    for (int halvings = columns == grid.columns ? 0 : 1; halvings < 3; ++halvings) {
      tier.offsets[halvings + 1] =
          tier.offsets[halvings] + (kStripRows >> halvings) * ((columns >> halvings) + 1UL);
    }
    columns /= 4;
  }
}

void ExponentialMap::keep_only(std::span<const Course> courses) {
  for (int tier = 0; tier < std::ssize(tiers_); ++tier) {
    std::vector<RowRange> useful;
    for (const Course& course : courses) {
      const RowRange needed = strips_holding(course.needed, tier, kStripRows);
      const RowRange last = strips_holding(course.last, tier, kStripRows);
      useful.push_back({std::min(needed.first, last.first), std::max(needed.last, last.last)});
    }
    std::erase_if(tiers_[tier].strips, [&](const auto& entry) {
      return std::ranges::none_of(useful, [&](RowRange range) {
        return range.first <= entry.first && entry.first <= range.last;
      });
    });
  }
}

ExponentialMap::Window ExponentialMap::plan(const Course& course) {
  Window window;
  for (int number = 0; number < std::ssize(tiers_); ++number) {
    Tier& tier = tiers_[number];
    const std::size_t earlier = window.to_sample_.size();
    const auto strip_at = [&](std::int64_t index) -> const std::shared_ptr<Strip>& {
      std::shared_ptr<Strip>& strip = tier.strips[index];
      if (strip) return strip;
      strip = std::make_shared<Strip>(Strip{tier, index});
      if (colors_ != nullptr) {
        strip->texels = take_texels(strip->storage, tier.offsets.back());
      } else {
        strip->kept.resize(tier.blocks);
      }
      return window.to_sample_.emplace_back(strip);
    };
    const RowRange needed = strips_holding(course.needed, number, kStripRows);
    Window::Part& part = window.parts_.emplace_back(Window::Part{&tier});
    for (std::int64_t index = needed.first; index <= needed.last; ++index) {
      part.texels.push_back(part.strips.emplace_back(strip_at(index))->texels);
    }
    if (window.to_sample_.size() == earlier) continue;

    const RowRange last = strips_holding(course.last, number, kStripRows);
    const std::int64_t ahead =
        std::min<std::int64_t>(kBlocksAhead / tiers_[0].blocks, (needed.last - needed.first) / 4);
    for (std::int64_t k = 1; k <= ahead; ++k) {
      if (needed.first - k >= last.first) strip_at(needed.first - k);
      if (needed.last + k <= last.last) strip_at(needed.last + k);
    }
  }
  return window;
}

void ExponentialMap::sample(const Window& window) const {
  std::vector<Block> blocks;
  for (const auto& strip : window.to_sample_) {
    for (int k = 0; k < strip->tier.blocks; ++k) blocks.push_back({*strip, k, strip->texels});
  }
  for_each_index(std::ssize(blocks), [&](std::int64_t index) {
    thread_local Points points;
    const Block& block = blocks[index];
    lay_points(block, points);
    if (colors_ != nullptr) {
      evaluator_.evaluate(points, samples_of_this_thread(), control_);
      return paint(block, samples_of_this_thread(), *colors_);
    }
    KeptBlock& kept = block.strip.kept[block.index];
    kept = {EscapeBuffer(points.size, evaluator_.plan().tracking),
            FloatExp(points.pixel, points.exponent)};
    evaluator_.evaluate(points, kept.samples, control_);
  });
}

void ExponentialMap::color(Window& window, const Colorizer& colors, FloatExp pixel,
                           Buffer& storage) const {
  std::size_t size = 0;
  for (const Window::Part& part : window.parts_) {
    size += part.strips.size() * part.tier->offsets.back();
  }
  Texel* next = take_texels(storage, size);
  std::vector<Block> blocks;
  for (Window::Part& part : window.parts_) {
    for (std::size_t strip = 0; strip < part.strips.size(); ++strip) {
      for (int k = 0; k < part.tier->blocks; ++k) blocks.push_back({*part.strips[strip], k, next});
      part.texels[strip] = std::exchange(next, next + part.tier->offsets.back());
    }
  }
  for_each_index(std::ssize(blocks), [&](std::int64_t index) {
    const Block& block = blocks[index];
    paint(block, rescaled(block.strip.kept[block.index], pixel), colors);
  });
}

int ExponentialMap::Block::columns() const {
  return std::min(strip.tier.block_columns, strip.tier.columns - index * strip.tier.block_columns);
}

void ExponentialMap::lay_points(const Block& block, Points& points) const {
  const Tier& tier = block.strip.tier;
  const int rows = kStripRows * aa_;
  const int columns = block.columns() * aa_;
  const int first = block.index * tier.block_columns * aa_;
  const double step = 2 * std::numbers::pi / (tier.columns * aa_);
  const double depth = static_cast<double>(block.strip.index * rows) * step * std::numbers::log2e;
  const FloatExp outer = radius_ * FloatExp::exp2(-depth);
  double radius = 0;
  for (int row = 0; row < rows; ++row) {
    radius = outer.mantissa * std::exp(-(row + 0.5) * step);
    for (int k = 0; k < columns; ++k) {
      points.x[row * columns + k] = radius * tier.cos[first + k];
      points.y[row * columns + k] = radius * tier.sin[first + k];
    }
  }
  points.size = rows * columns;
  if (const auto [xx, xy, yx, yy] = stretch_; xx != 1 || xy != 0) {
    for (int k = 0; k < points.size; ++k) {
      const double x = points.x[k];
      points.x[k] = xx * x + xy * points.y[k];
      points.y[k] = yx * x + yy * points.y[k];
    }
  }
  points.exponent = outer.exponent;
  points.spacing = radius * step;
  points.pixel = points.spacing * aa_;
}

const EscapeBuffer& ExponentialMap::rescaled(const KeptBlock& kept, FloatExp pixel) const {
  const Tracking tracking = evaluator_.plan().tracking;
  if (!tracking.derivative) return kept.samples;

  // Slopes are measured per pixel, and the frame's pixels shrink as it zooms.
  EscapeBuffer& copy = samples_of_this_thread();
  const int size = copy.size = kept.samples.size;
  for_each_channel(
      tracking, [=](const auto* from, auto* to) { std::copy_n(from, size, to); }, kept.samples,
      copy);
  const auto factor = static_cast<float>((pixel / kept.pixel).to_double());
  for (float* slopes : {copy.slope_x.data(), copy.slope_y.data()}) {
    for (int k = 0; k < size; ++k) slopes[k] *= factor;
  }
  return copy;
}

void ExponentialMap::paint(const Block& block, const EscapeBuffer& samples,
                           const Colorizer& colors) const {
  thread_local std::vector<Light> scratch(kMaxPoints);
  Light* lights = scratch.data();
  colors.to_light(samples, 0, samples.size, lights);
  const Tier& tier = block.strip.tier;
  for (int halvings = 0; halvings < 3; ++halvings) {
    const int columns = block.columns() >> halvings;
    const int rows = kStripRows >> halvings;
    if (halvings > 0) {
      shrink(lights, columns, rows, 2);
    } else if (aa_ > 1) {
      shrink(lights, columns, rows, aa_);
    }
    if (tier.offsets[halvings + 1] == 0) continue;
    Texel* texels = block.texels + tier.offsets[halvings];
    const int width = tier.columns >> halvings;
    for (int row = 0; row < rows; ++row) {
      Texel* out = &texels[row * (width + 1) + (block.index * tier.block_columns >> halvings)];
      to_texels(lights + row * columns, columns, out);
      if (block.index == 0) out[width] = out[0];
    }
  }
}

const Texel* ExponentialMap::Window::row(int level, std::int64_t row) const {
  const Part& part = parts_[tier_of(level)];
  const int halvings = level - 2 * tier_of(level);
  const int rows = kStripRows >> halvings;
  const std::int64_t index = floor_divide(row, rows);
  return part.texels.at(index - part.strips[0]->index) + part.tier->offsets[halvings] +
         (row - index * rows) * ((part.tier->columns >> halvings) + 1);
}

}  // namespace esc
