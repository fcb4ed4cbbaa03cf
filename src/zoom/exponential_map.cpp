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
// Only the strips that the current frame reads, and a few ahead, are in memory.
#include "zoom/exponential_map.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numbers>
#include <utility>

namespace esc {
namespace {

/// Blocks to sample at a time for each thread, so that few idle while the last ones finish.
constexpr int kBlocksPerThread = 16;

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

}  // namespace

ExponentialMap::ExponentialMap(const Scene& scene, const PolarGrid& grid,
                               const Evaluator& evaluator, bool keep_samples,
                               const Control& control)
    : evaluator_(evaluator),
      control_(control),
      radius_(unstretched_frame_of(scene).radius()),
      stretch_(frame_of(scene).stretch),
      aa_(scene.image.adaptive ? 2 : scene.image.aa),
      keep_samples_(keep_samples),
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
    columns /= 4;
  }
}

void ExponentialMap::prepare(std::span<const RowRange> needed, std::span<const RowRange> last,
                             const Colorizer& colorizer, FloatExp pixel) {
  std::vector<Block> work;
  for (int tier = 0; tier < std::ssize(tiers_); ++tier) {
    plan_tier(tier, strips_holding(needed, tier, kStripRows),
              strips_holding(last, tier, kStripRows), work);
  }
  const auto paint = [&](std::size_t index) {
    thread_local std::vector<Light> lights(kMaxPoints);
    const Block& block = work[index];
    const EscapeBuffer& samples = samples_of(block, pixel);
    colorizer.to_light(samples, 0, samples.size, lights.data());
    store(block, lights.data());
  };
  tbb::parallel_for(std::size_t{0}, work.size(), paint, tbb::simple_partitioner());
}

void ExponentialMap::plan_tier(int tier_index, RowRange needed, RowRange last,
                               std::vector<Block>& work) {
  Tier& tier = tiers_[tier_index];
  const auto add_blocks = [&](std::int64_t index, Strip& strip) {
    for (int k = 0; k < tier.blocks; ++k) work.push_back({tier_index, index, &strip, k});
  };
  const std::int64_t ahead = std::min<std::int64_t>(
      kBlocksPerThread * tbb::this_task_arena::max_concurrency() / tiers_[0].blocks,
      (needed.last - needed.first) / 4);
  const RowRange useful{std::clamp(last.first, needed.first - ahead, needed.first),
                        std::clamp(last.last, needed.last, needed.last + ahead)};
  std::erase_if(tier.strips, [&](const auto& entry) {
    return entry.first < useful.first || entry.first > useful.last;
  });

  bool complete = true;
  for (std::int64_t index = needed.first; index <= needed.last; ++index) {
    const auto found = tier.strips.find(index);
    complete = complete && found != tier.strips.end();
    if (found != tier.strips.end() && keep_samples_) add_blocks(index, found->second);
  }
  for (std::int64_t index = useful.first; index <= useful.last && !complete; ++index) {
    if (tier.strips.contains(index)) continue;
    Strip& strip = tier.strips[index];
    for (int halvings = tier_index == 0 ? 0 : 1; halvings < 3; ++halvings) {
      strip.texels[halvings].resize((kStripRows >> halvings) * ((tier.columns >> halvings) + 1L));
    }
    if (keep_samples_) strip.kept.resize(tier.blocks);
    add_blocks(index, strip);
  }
}

int ExponentialMap::columns_of(const Block& block) const {
  const Tier& tier = tiers_[block.tier];
  return std::min(tier.block_columns, tier.columns - block.index * tier.block_columns);
}

void ExponentialMap::lay_points(const Block& block, Points& points) const {
  const Tier& tier = tiers_[block.tier];
  const int rows = kStripRows * aa_;
  const int columns = columns_of(block) * aa_;
  const int first = block.index * tier.block_columns * aa_;
  const double step = 2 * std::numbers::pi / (tier.columns * aa_);
  const double depth = static_cast<double>(block.strip_index * rows) * step * std::numbers::log2e;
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

const EscapeBuffer& ExponentialMap::samples_of(const Block& block, FloatExp pixel) const {
  thread_local Points points;
  thread_local EscapeBuffer passing;
  if (!keep_samples_) {
    lay_points(block, points);
    evaluator_.evaluate(points, passing, control_);
    return passing;
  }
  const Tracking tracking = evaluator_.plan().tracking;
  std::optional<KeptBlock>& kept = block.strip->kept[block.index];
  if (!kept) {
    lay_points(block, points);
    EscapeBuffer samples(points.size, tracking);
    evaluator_.evaluate(points, samples, control_);
    kept = {std::move(samples), FloatExp(points.pixel, points.exponent)};
  }
  if (!tracking.derivative) return kept->samples;

  // Slopes are measured per pixel, and the frame's pixels shrink as it zooms.
  const int size = passing.size = kept->samples.size;
  for_each_channel(
      tracking, [=](const auto* from, auto* to) { std::copy_n(from, size, to); }, kept->samples,
      passing);
  const auto factor = static_cast<float>((pixel / kept->pixel).to_double());
  for (float* slopes : {passing.slope_x.data(), passing.slope_y.data()}) {
    for (int k = 0; k < size; ++k) slopes[k] *= factor;
  }
  return passing;
}

void ExponentialMap::store(const Block& block, Light* lights) const {
  const Tier& tier = tiers_[block.tier];
  for (int halvings = 0; halvings < 3; ++halvings) {
    const int columns = columns_of(block) >> halvings;
    const int rows = kStripRows >> halvings;
    if (halvings > 0) {
      shrink(lights, columns, rows, 2);
    } else if (aa_ > 1) {
      shrink(lights, columns, rows, aa_);
    }
    std::vector<Texel>& texels = block.strip->texels[halvings];
    const int width = tier.columns >> halvings;
    for (int row = 0; row < rows && !texels.empty(); ++row) {
      Texel* out = &texels[row * (width + 1) + (block.index * tier.block_columns >> halvings)];
      to_texels(lights + row * columns, columns, out);
      if (block.index == 0) out[width] = out[0];
    }
  }
}

const Texel* ExponentialMap::row(int level, std::int64_t row) const {
  const Tier& tier = tiers_[tier_of(level)];
  const int halvings = level - 2 * tier_of(level);
  const int rows = kStripRows >> halvings;
  const std::int64_t index = floor_divide(row, rows);
  const std::vector<Texel>& texels = tier.strips.at(index).texels[halvings];
  return &texels[(row - index * rows) * ((tier.columns >> halvings) + 1)];
}

}  // namespace esc
