// The frames of a zoom show the same points again and again, each time a little larger. An
// exponential map samples each of them once, in log-polar coordinates. With N columns, the sample
// in column k and row j lies at
//
//     centre + R·exp((-j + i·k)·2π/N),        R = the radius at which row 0 begins.
//
// That map is conformal, so every cell is square, and a cell's size is in proportion to its
// distance from the centre. Zooming in by 2 is a shift of N·ln 2/2π rows, and turning is a shift of
// columns. Wikibooks' "Fractals" describes it, under "Computer graphic techniques/2D/exp".
//
// A film's stretch stays put in the plane. It is applied to each offset last, so the rings are
// ellipses in the plane and circles on the screen, and the resampler need not know of it.
//
// Only the strips that the frames in hand read, and a few ahead, are in memory.
#include "zoom/exponential_map.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "base/parallel.hpp"

namespace esc {
namespace {

/// Blocks to sample at a time, so that threads seldom idle while the last ones finish. More threads
/// need no more, since they have more frames in hand.
constexpr int kBlocksAhead = 32;
/// Escape data stays in memory only if it fits in this, with the paintings and frames in hand.
constexpr double kMemoryBytes = 1.7e9;

int tier_of(int level) { return std::max(level - 1, 0) / 2; }

/// The strips that hold the given rows of one of a tier's levels. Only the first tier has a level
/// at its full resolution.
RowRange strips_of_level(std::span<const RowRange> levels, int tier, int halvings) {
  const RowRange rows = levels[2 * tier + halvings];
  if (rows.first > rows.last || (tier > 0 && halvings == 0)) return {INT64_MAX, INT64_MIN};
  return {floor_divide(rows.first, kStripRows >> halvings),
          floor_divide(rows.last, kStripRows >> halvings)};
}

RowRange strips_holding(std::span<const RowRange> levels, int tier) {
  return strips_of_level(levels, tier, 0)
      .joined(strips_of_level(levels, tier, 1))
      .joined(strips_of_level(levels, tier, 2));
}

/// With the one that is repeated after each row.
std::size_t texels_in(const Rings& rings, int halvings) {
  return (kStripRows >> halvings) * ((rings.columns() >> halvings) + 1UL);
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

/// Takes one sample from near the middle of each square of `step` × `step`, in rows of `columns`.
/// `to` may be `from`.
void thin(const EscapeBuffer& from, EscapeBuffer& to, Tracking tracking, int columns, int step) {
  const int size = from.size;
  const auto gather = [=](const auto* in, auto* out) {
    if (step == 1 && in != out) std::copy_n(in, size, out);
    for (int row = step / 2; step > 1 && row < size / columns; row += step) {
      for (int column = step / 2; column < columns; column += step)
        *out++ = in[row * columns + column];
    }
  };
  for_each_channel(tracking, gather, from, to);
  to.size = size / (step * step);
}

void scale_slopes(EscapeBuffer& samples, double factor) {
  const auto narrow = static_cast<float>(factor);
  const int size = samples.size;
  for (float* slopes : {samples.slope_x.data(), samples.slope_y.data()}) {
    for (int k = 0; k < size; ++k) slopes[k] *= narrow;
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

ExponentialMap::Memory ExponentialMap::memory_for(const PolarGrid& grid, int aa, Tracking tracking,
                                                  bool colors_move) {
  const double live = grid.texels_per_doubling() * PolarGrid::kLiveDoublings;
  if (!colors_move) return {.strips = live * PolarGrid::kBytesPerTexel};
  const double painting = live * PolarGrid::kBytesPerPaintedTexel;
  const double kept = live * aa * aa * static_cast<double>(KeptSamples::bytes_per_sample(tracking));
  // A third painting stands for the frames.
  if (kept + 3 * painting > kMemoryBytes) return {.painting = painting, .overflow = kept};
  return {.strips = kept, .painting = painting};
}

ExponentialMap::ExponentialMap(const MapSource& source, const Colorizer* colors)
    : source_(source), colors_(colors), tiers_(source.grid().tiers()) {
  if (colors != nullptr) return;
  const bool overflows =
      memory_for(source.grid(), source.layout().aa, source.tracking(), true).overflow > 0;
  if (!overflows || !source.is_quick()) kept_.emplace(source.tracking(), overflows);
}

void ExponentialMap::keep_only(std::span<const Course> courses) {
  for (int tier = 0; tier < std::ssize(tiers_); ++tier) {
    std::vector<RowRange> useful;
    for (const Course& course : courses) {
      useful.push_back(
          strips_holding(course.needed, tier).joined(strips_holding(course.last, tier)));
    }
    std::erase_if(tiers_[tier], [&](const auto& entry) {
      return std::ranges::none_of(useful, [&](RowRange range) { return range.holds(entry.first); });
    });
  }
}

const std::shared_ptr<ExponentialMap::Strip>& ExponentialMap::strip_at(int tier, std::int64_t index,
                                                                       Window& window) {
  std::shared_ptr<Strip>& strip = tiers_[tier][index];
  if (strip) return strip;
  strip = std::make_shared<Strip>(Strip{tier, index});
  const Rings& rings = source_.rings(tier);
  if (colors_ != nullptr) {
    const std::size_t full = tier == 0 ? texels_in(rings, 0) : 0;
    Texel* texels = take_texels(strip->storage, full + texels_in(rings, 1) + texels_in(rings, 2));
    strip->levels = {tier == 0 ? texels : nullptr, texels + full,
                     texels + full + texels_in(rings, 1)};
  } else if (kept_) {
    strip->kept.resize(rings.blocks());
  }
  return window.to_sample_.emplace_back(strip);
}

ExponentialMap::Window ExponentialMap::plan(const Course& course) {
  Window window;
  window.needed_ = course.needed;
  for (int tier = 0; tier < std::ssize(tiers_); ++tier) {
    const std::size_t earlier = window.to_sample_.size();
    const RowRange needed = strips_holding(course.needed, tier);
    Window::Part& part = window.parts_.emplace_back(Window::Part{source_.rings(tier).columns()});
    for (std::int64_t index = needed.first; index <= needed.last; ++index) {
      part.levels.push_back(part.strips.emplace_back(strip_at(tier, index, window))->levels);
    }
    if (window.to_sample_.size() == earlier) continue;

    const RowRange last = strips_holding(course.last, tier);
    const std::int64_t ahead = std::min<std::int64_t>(kBlocksAhead / source_.rings(0).blocks(),
                                                      (needed.last - needed.first) / 4);
    for (std::int64_t k = 1; k <= ahead; ++k) {
      if (needed.first - k >= last.first) strip_at(tier, needed.first - k, window);
      if (needed.last + k <= last.last) strip_at(tier, needed.last + k, window);
    }
  }
  return window;
}

void ExponentialMap::sample(const Window& window) const {
  if (colors_ == nullptr && !kept_) return;
  for_each_index(std::ssize(window.to_sample_), [&](std::int64_t index) {
    Strip& strip = *window.to_sample_[index];
    const Rings& rings = source_.rings(strip.tier);
    const MapSource::StripReader read = source_.open(strip.tier, strip.index);
    for_each_index(rings.blocks(), [&](std::int64_t number) {
      const auto block = static_cast<int>(number);
      EscapeBuffer& samples = samples_of_this_thread();
      read(block, samples);
      if (colors_ != nullptr) {
        paint(rings, block, samples, *colors_, strip.levels);
      } else if (kept_) {
        strip.kept[block] = kept_->keep(samples);
      }
    });
  });
}

void ExponentialMap::repaint(const Strip& strip, const Levels& levels, const Colorizer& colors,
                             FloatExp pixel, bool thinly) const {
  const Rings& rings = source_.rings(strip.tier);
  const int aa = source_.layout().aa;
  // The finest level that is read keeps at least 2 × 2 samples to a texel.
  const int finest = levels[0] != nullptr ? 0 : (levels[1] != nullptr ? 1 : 2);
  const int thinning = thinly ? std::max(finest - (aa == 1 ? 1 : 0), 0) : 0;
  const FloatExp texel = rings.texel_of(strip.index);
  const MapSource::StripReader read = kept_ ? nullptr : source_.open(strip.tier, strip.index);
  EscapeBuffer& samples = samples_of_this_thread();
  for (int block = 0; block < rings.blocks(); ++block) {
    if (!kept_) read(block, samples);
    thin(kept_ ? kept_->read(strip.kept[block], samples) : samples, samples, source_.tracking(),
         rings.columns_of(block) * aa, 1 << thinning);
    // Slopes are measured per pixel, and the frame's pixels shrink as it zooms.
    if (source_.tracking().derivative) scale_slopes(samples, (pixel / texel).to_double());
    paint(rings, block, samples, colors, levels, thinning);
  }
}

void ExponentialMap::color(Window& window, const Colorizer& colors, FloatExp pixel, bool thinly,
                           Buffer& storage) const {
  // Each level is read in a ring of its own, so most strips need only one or two of theirs.
  const auto for_each_needed_level = [&](const auto& visit) {
    for (int tier = 0; tier < std::ssize(tiers_); ++tier) {
      Window::Part& part = window.parts_[tier];
      for (std::size_t k = 0; k < part.strips.size(); ++k) {
        for (int halvings = 0; halvings < 3; ++halvings) {
          if (strips_of_level(window.needed_, tier, halvings).holds(part.strips[k]->index))
            visit(part.levels[k][halvings], texels_in(source_.rings(tier), halvings));
        }
      }
    }
  };
  std::size_t size = 0;
  for_each_needed_level([&](Texel* /*level*/, std::size_t texels) { size += texels; });
  Texel* next = take_texels(storage, size);
  for_each_needed_level(
      [&](Texel*& level, std::size_t texels) { level = std::exchange(next, next + texels); });

  std::vector<std::pair<const Strip*, Levels>> strips;
  for (const Window::Part& part : window.parts_) {
    for (std::size_t k = 0; k < part.strips.size(); ++k)
      strips.emplace_back(part.strips[k].get(), part.levels[k]);
  }
  for_each_index(std::ssize(strips), [&](std::int64_t index) {
    repaint(*strips[index].first, strips[index].second, colors, pixel, thinly);
  });
}

void ExponentialMap::paint(const Rings& rings, int block, const EscapeBuffer& samples,
                           const Colorizer& colors, const Levels& levels, int thinning) const {
  thread_local std::vector<Light> scratch(kMaxPoints);
  Light* lights = scratch.data();
  colors.to_light(samples, 0, samples.size, lights);
  for (int halvings = thinning; halvings < 3; ++halvings) {
    const int columns = rings.columns_of(block) >> halvings;
    const int rows = kStripRows >> halvings;
    const int factor = halvings > thinning ? 2 : source_.layout().aa;
    if (factor > 1) shrink(lights, columns, rows, factor);
    if (levels[halvings] == nullptr) continue;
    const int width = rings.columns() >> halvings;
    for (int row = 0; row < rows; ++row) {
      Texel* out =
          &levels[halvings][row * (width + 1) + (rings.first_column_of(block) >> halvings)];
      to_texels(lights + row * columns, columns, out);
      if (block == 0) out[width] = out[0];
    }
  }
}

const Texel* ExponentialMap::Window::row(int level, std::int64_t row) const {
  const Part& part = parts_[tier_of(level)];
  const int halvings = level - 2 * tier_of(level);
  const int rows = kStripRows >> halvings;
  const std::int64_t index = floor_divide(row, rows);
  return part.levels.at(index - part.strips[0]->index)[halvings] +
         (row - index * rows) * ((part.columns >> halvings) + 1);
}

}  // namespace esc
