// A pixel at distance r from a frame's centre, at angle θ, reads the map at column θ·N/2π and at
// row ln(corner/r)·N/2π, plus the frame's own shift. Near the centre one pixel covers many texels,
// so it reads a coarser level, as in mipmapping: the level rises by one each time r halves. The
// pixel blends four texels of that level, and near a change of level four of the next one too.
#include "zoom/resampler.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <numbers>
#include <numeric>
#include <span>

#include "base/parallel.hpp"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace esc {
namespace {

constexpr int kFractionBits = 6;
constexpr int kOne = 1 << kFractionBits;
/// One level fades into the next over this share of a doubling; elsewhere a pixel reads just one.
constexpr double kBlendWidth = 0.5;
/// Each ring has its own blend, in steps too fine to see.
constexpr int kRingsPerDoubling = 64;
/// Truncating products lose about this much of a filtered value.
constexpr int kRoundingLoss = 4;
/// Pixels of a ring to filter while the texels of as many more are on their way from memory.
constexpr std::size_t kArc = 64;
constexpr int kTexelsPerCacheLine = 8;
/// Tasks have about this many pixels, but a small frame is still cut into a few.
constexpr std::size_t kPixelsPerTask = 1 << 16;
constexpr std::size_t kFewestTasks = 8;
/// The rows whose places on the map one task works out.
constexpr int kRowsPerBand = 16;

/// Two neighbouring texels. Whole numbers give the same frames on every CPU, and 128 bits of them
/// are in every baseline instruction set.
using Pair = std::uint16_t __attribute__((vector_size(16)));

/// a · b / 65536
Pair scale(Pair a, Pair b) {
#ifdef __SSE2__
  return reinterpret_cast<Pair>(
      _mm_mulhi_epu16(reinterpret_cast<__m128i>(a), reinterpret_cast<__m128i>(b)));
#else
  using Wide = std::uint32_t __attribute__((vector_size(32)));
  const Wide product = __builtin_convertvector(a, Wide) * __builtin_convertvector(b, Wide);
  return __builtin_convertvector(product >> 16, Pair);
#endif
}

Pair load(const Texel* texels) {
  Pair pair;
  std::memcpy(&pair, texels, sizeof(pair));
  return pair;
}

struct Tables {
  Tables() {
    const auto weight = [](int part) { return static_cast<std::uint16_t>(part * 65535 / kOne); };
    for (int k = 0; k < kOne; ++k) {
      const std::uint16_t near = weight(kOne - k);
      const std::uint16_t far = weight(k);
      across[k] = Pair{near, near, near, near, far, far, far, far};
      upper[k] = Pair{} + near;
      lower[k] = Pair{} + far;
    }
    for (std::size_t k = 0; k < srgb.size(); ++k) {
      srgb[k] = to_rgb8(Light{static_cast<float>(8 * k + kRoundingLoss) / 65535}).r;
    }
  }

  std::array<Pair, kOne> across{}, upper{}, lower{};  ///< weights, by the fraction of a texel
  std::array<std::uint8_t, 8192> srgb{};              ///< by the top 13 bits
};

const Tables& tables() {
  static const Tables instance;
  return instance;
}

/// One level of the map, as one frame sees it.
struct LevelView {
  const Texel* const* rows;
  const Texel* const* second_rows;  ///< of the painting that it dissolves to, or null
  int level;
  int column_shift, row_shift;
  int turn;
};

/// Reads a ring's pixels from one level, an arc at a time. Places are worked out for a whole arc in
/// a loop that vectorises, which halves the instructions that a pixel takes.
class ArcReader {
 public:
  /// `share` is this level's weight, and `dissolve` the second painting's share of that, of 65535.
  ArcReader(const LevelView& view, std::uint16_t share, std::uint16_t dissolve)
      : view_(view), weights_(tables()) {
    const auto second = static_cast<std::uint16_t>(std::uint32_t{share} * dissolve >> 16);
    const auto first = static_cast<std::uint16_t>(share - second);
    for (int k = 0; k < kOne; ++k) across_[k] = scale(weights_.across[k], Pair{} + first);
    for (int k = 0; view.second_rows != nullptr && k < kOne; ++k)
      second_across_[k] = scale(weights_.across[k], Pair{} + second);
  }

  /// Calls `take` with each number of an arc's pixels, and that pixel's share of this level. Its
  /// two halves are still to be added.
  template <class Take>
  [[gnu::always_inline]] void read(const std::int32_t* columns, const std::int32_t* rows,
                                   int first_row, int last_row, Take take) {
    // Local copies stay in registers, although the stores might alias anything.
    const Tables& weights = weights_;
    const Texel* const* first = view_.rows;
    const Texel* const* second = view_.second_rows;
    locate(columns, rows);
    prefetch(first, first_row, last_row);
    if (second == nullptr) {
#pragma GCC unroll 4
      for (std::size_t k = 0; k < kArc; ++k) take(k, bilinear(k, first, weights, across_));
      return;
    }
    prefetch(second, first_row, last_row);
#pragma GCC unroll 2
    for (std::size_t k = 0; k < kArc; ++k)
      take(k, bilinear(k, first, weights, across_) + bilinear(k, second, weights, second_across_));
  }

 private:
  /// Takes kArc places.
  void locate(const std::int32_t* columns, const std::int32_t* rows) {
    const LevelView view = view_;
    for (std::size_t k = 0; k < kArc; ++k) {
      const int unwrapped = columns[k] + view.column_shift;
      const int x = (unwrapped - (unwrapped < view.turn ? 0 : view.turn)) >> view.level;
      const int y = (rows[k] + view.row_shift) >> view.level;
      column_[k] = x >> kFractionBits;
      row_[k] = y >> kFractionBits;
      right_[k] = (x & (kOne - 1)) * sizeof(Pair);
      down_[k] = (y & (kOne - 1)) * sizeof(Pair);
    }
  }

  /// Asks for the texels of the arc after the located one, since a ring spans more rows than the
  /// CPU's own prefetchers follow. Inlined, or GCC would drop the call as having no effect.
  [[gnu::always_inline]] void prefetch(const Texel* const* rows, int first_row,
                                       int last_row) const {
    const std::uint32_t length = column_.back() - column_.front();
    const std::uint32_t end = column_.back() + length + kTexelsPerCacheLine;
    if (length > 4 * kArc || end > static_cast<std::uint32_t>(view_.turn / kOne >> view_.level))
      return;
    const int shift = view_.level + kFractionBits;
    const int last = ((last_row + view_.row_shift) >> shift) + 1;
    for (int y = (first_row + view_.row_shift) >> shift; y <= last; ++y) {
      for (std::uint32_t x = column_.back() + kTexelsPerCacheLine; x <= end;
           x += kTexelsPerCacheLine) {
        __builtin_prefetch(rows[y] + x);
      }
    }
  }

  [[nodiscard]] Pair bilinear(std::size_t k, const Texel* const* rows, const Tables& weights,
                              const std::array<Pair, kOne>& across) const {
    const auto at = [](const std::array<Pair, kOne>& table, std::size_t bytes) {
      return *reinterpret_cast<const Pair*>(reinterpret_cast<const char*>(table.data()) + bytes);
    };
    const Texel* const* row = rows + row_[k];
    const Pair mixed = scale(load(row[0] + column_[k]), at(weights.upper, down_[k])) +
                       scale(load(row[1] + column_[k]), at(weights.lower, down_[k]));
    return scale(mixed, at(across, right_[k]));
  }

  LevelView view_;
  const Tables& weights_;
  std::array<Pair, kOne> across_, second_across_;
  std::array<std::uint32_t, kArc> column_, row_;
  std::array<std::uint32_t, kArc> right_, down_;  ///< fractions of a texel, as offsets into tables
};

Pair add_halves(Pair pair) {
  return pair + __builtin_shufflevector(pair, pair, 4, 5, 6, 7, 0, 1, 2, 3);
}

using Words = std::int32_t __attribute__((vector_size(16)));

/// Of the first texel.
Words widened(Pair pair) {
  return std::bit_cast<Words>(__builtin_shufflevector(pair, Pair{}, 0, 8, 1, 9, 2, 10, 3, 11));
}

Pair narrowed(Light light) {
  const auto spread = std::bit_cast<Pair>(__builtin_convertvector(light + 0.5F, Words));
  return __builtin_shufflevector(spread, spread, 0, 2, 4, 6, 0, 2, 4, 6);
}

struct StoreBytes {
  std::byte* out;
  const std::uint8_t* srgb;

  [[gnu::always_inline]] void prefetch(std::size_t pixel) const {
    __builtin_prefetch(out + 3 * pixel, 1);
  }
  void operator()(std::size_t pixel, Pair light) const {
    // One move to a general register is cheaper than three extractions.
    static_assert(std::endian::native == std::endian::little);
    const std::uint64_t index = std::bit_cast<std::array<std::uint64_t, 2>>(light >> 3)[0];
    for (int c = 0; c < 3; ++c) out[3 * pixel + c] = std::byte{srgb[index >> 16 * c & 0xffff]};
  }
};

struct StoreLight {
  Light* out;

  [[gnu::always_inline]] void prefetch(std::size_t pixel) const {
    __builtin_prefetch(out + pixel, 1);
  }
  void operator()(std::size_t pixel, Pair light) const {
    for (int c = 0; c < 3; ++c) {
      out[pixel][c] = light[c] == 0 ? 0 : static_cast<float>(light[c] + kRoundingLoss) / 65535;
    }
    out[pixel][3] = 0;
  }
};

/// A pixel's place on level 0, in fixed point.
struct Spot {
  std::int32_t column, row, pixel;
};

/// The spots of some of a frame's rows, sorted into rings from the corners inwards.
class BandOfSpots {
 public:
  BandOfSpots() = default;
  BandOfSpots(const Frame& frame, const PolarGrid& grid, int first_row, int end_row) {
    const double pixel = frame.pixel();
    const double unit = grid.density() * kOne;
    const int turn = grid.columns * kOne;
    std::vector<std::pair<std::uint32_t, Spot>> found;
    found.reserve((end_row - first_row) * frame.width);
    auto index = static_cast<std::int32_t>(first_row * frame.width);
    for (int row = first_row; row < end_row; ++row) {
      for (int column = 0; column < frame.width; ++column) {
        const double x = frame.x(frame.u(column), frame.v(row)) / pixel;
        const double y = frame.y(frame.u(column), frame.v(row)) / pixel;
        const double depth = std::log(grid.corner / std::sqrt(std::max(x * x + y * y, 0.1)));
        const auto ring = static_cast<std::size_t>(depth * std::numbers::log2e * kRingsPerDoubling);
        if (ring >= starts_.size()) starts_.resize(ring + 1);
        ++starts_[ring];
        found.emplace_back(
            ring,
            Spot{static_cast<std::int32_t>((std::lround(std::atan2(y, x) * unit) + turn) % turn),
                 static_cast<std::int32_t>(std::lround(depth * unit)), index++});
      }
    }
    // A counting sort, which fills each ring from its end.
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    spots_.resize(found.size());
    for (const auto& [ring, spot] : found) spots_[--starts_[ring]] = spot;
  }

  [[nodiscard]] std::size_t rings() const { return starts_.size(); }
  [[nodiscard]] std::span<const Spot> ring(std::size_t index) const {
    const auto start = [&](std::size_t k) { return k < rings() ? starts_[k] : spots_.size(); };
    return {spots_.data() + start(index), spots_.data() + start(index + 1)};
  }

 private:
  std::vector<Spot> spots_;
  std::vector<std::size_t> starts_;  ///< of each ring
};

std::vector<BandOfSpots> gather_rings(const Frame& frame, const PolarGrid& grid) {
  std::vector<BandOfSpots> bands((frame.height + kRowsPerBand - 1) / kRowsPerBand);
  for_each_index(std::ssize(bands), [&](std::int64_t band) {
    const auto first = static_cast<int>(band * kRowsPerBand);
    bands[band] = {frame, grid, first,
                   std::min(first + kRowsPerBand, static_cast<int>(frame.height))};
  });
  return bands;
}

}  // namespace

Resampler::Resampler(const Scene& scene, const PolarGrid& grid)
    : grid_(grid), image_(scene.image), reach_(grid.top_level + 1, {INT32_MAX, INT32_MIN}) {
  const std::vector<BandOfSpots> bands = gather_rings(unstretched_frame_of(scene), grid);
  rings_.resize(std::ranges::max_element(bands, {}, &BandOfSpots::rings)->rings());
  const double at_corner = std::log2(grid.density() / grid.corner) - PolarGrid::kSharpness;
  for_each_index(std::ssize(rings_), [&](std::int64_t index) {
    std::vector<Spot> spots;
    for (const BandOfSpots& band : bands) {
      const std::span<const Spot> part = band.ring(index);
      spots.insert(spots.end(), part.begin(), part.end());
    }
    if (spots.empty()) return;
    std::ranges::sort(spots, {}, &Spot::column);
    spots.resize((spots.size() + kArc - 1) / kArc * kArc, Spot(spots.back()));
    Ring& ring = rings_[index];
    const double ideal = at_corner + (static_cast<double>(index) + 0.5) / kRingsPerDoubling;
    const double blend =
        std::clamp((ideal - std::floor(ideal) - 0.5) / kBlendWidth + 0.5, 0.0, 1.0);
    const double level = std::clamp<double>(std::floor(ideal) + blend, 0, grid.top_level);
    ring.level = static_cast<int>(level);
    ring.blend = static_cast<std::uint16_t>((level - ring.level) * 65535);
    const auto take = [&](std::vector<std::int32_t>& values, std::int32_t Spot::*member) {
      values.resize(spots.size());
      std::ranges::transform(spots, values.begin(), member);
    };
    take(ring.columns, &Spot::column);
    take(ring.rows, &Spot::row);
    take(ring.pixels, &Spot::pixel);
    ring.first_row = std::ranges::min(ring.rows);
    ring.last_row = std::ranges::max(ring.rows);
  });
  std::erase_if(rings_, [](const Ring& ring) { return ring.pixels.empty(); });
  for (const Ring& ring : rings_) {
    for (int level = ring.level; level <= ring.level + (ring.blend > 0 ? 1 : 0); ++level) {
      reach_[level].first = std::min<std::int64_t>(reach_[level].first, ring.first_row);
      reach_[level].last = std::max<std::int64_t>(reach_[level].last, ring.last_row);
    }
  }
  divide_into_tasks();
}

/// Neighbouring rings write to the same cache lines of the frame, so a task takes a run of them.
/// Cores then share lines only where one task's last ring meets the next task's first.
void Resampler::divide_into_tasks() {
  const std::size_t enough = std::min(
      kPixelsPerTask, static_cast<std::size_t>(image_.width * image_.height) / kFewestTasks);
  std::size_t pixels = enough;
  for (std::size_t index = 0; index < rings_.size(); ++index) {
    if (pixels >= enough) {
      task_starts_.push_back(index);
      pixels = 0;
    }
    pixels += rings_[index].pixels.size();
  }
  task_starts_.push_back(rings_.size());
}

std::int64_t Resampler::row_shift(Placement placement, int level) const {
  // Less half a texel, since texels stand for their centres.
  return std::llround(placement.doublings * grid_.rows_per_doubling() * kOne) - (kOne / 2 << level);
}

std::vector<RowRange> Resampler::rows_needed(Placement placement) const {
  std::vector<RowRange> needed;
  for (int level = 0; level <= grid_.top_level; ++level) {
    const std::int64_t shift = row_shift(placement, level);
    needed.push_back({(reach_[level].first + shift) >> (kFractionBits + level),
                      ((reach_[level].last + shift) >> (kFractionBits + level)) + 1});
  }
  return needed;
}

/// Every level of the map, as one layer sees it.
class Resampler::LayerView {
 public:
  LayerView(const Resampler& resampler, const Layer& layer)
      : dissolve_(static_cast<std::uint16_t>(layer.dissolve * 65535)) {
    const std::vector<RowRange> needed = resampler.rows_needed(layer.placement);
    const int turn = resampler.grid_.columns * kOne;
    const auto turned =
        static_cast<int>(std::lround(std::remainder(layer.placement.degrees / 360, 1) * turn));
    rows_.reserve(2 * needed.size());
    for (int level = 0; level < std::ssize(needed); ++level) {
      const std::int64_t first = needed[level].first;
      const auto rows_in = [&](const ExponentialMap::Window* map) -> const Texel* const* {
        if (map == nullptr) return nullptr;
        std::vector<const Texel*>& rows = rows_.emplace_back();
        for (std::int64_t row = first; row <= needed[level].last; ++row)
          rows.push_back(map->row(level, row));
        return rows.data();
      };
      const std::int64_t shift = resampler.row_shift(layer.placement, level);
      levels_.push_back({rows_in(layer.maps[0]), rows_in(layer.maps[1]), level,
                         (turned - (kOne / 2 << level) + turn) % turn,
                         static_cast<int>(shift - first * (kOne << level)), turn});
    }
  }

  [[nodiscard]] const LevelView& operator[](int level) const { return levels_[level]; }
  [[nodiscard]] std::uint16_t dissolve() const { return dissolve_; }

 private:
  std::uint16_t dissolve_;
  std::vector<std::vector<const Texel*>> rows_;
  std::vector<LevelView> levels_;
};

/// Reads a ring's pixels from the one or two levels that it blends.
class Resampler::RingReader {
 public:
  RingReader(const Ring& ring, const LayerView& view)
      : ring_(ring),
        fine_(view[ring.level], ~ring.blend, view.dissolve()),
        coarse_(view[ring.level + (ring.blend > 0 ? 1 : 0)], ring.blend, view.dissolve()) {}

  /// Of the arc from `first` on, with the halves of each sum still to be added.
  template <class Store>
  [[gnu::always_inline]] void read(std::size_t first, Store put, std::array<Pair, kArc>& sums) {
    const std::int32_t* pixels = &ring_.pixels[first];
    const auto read_level = [&](ArcReader& level, auto take) {
      level.read(&ring_.columns[first], &ring_.rows[first], ring_.first_row, ring_.last_row, take);
    };
    read_level(fine_, [&sums, pixels, put](std::size_t k, Pair light) {
      put.prefetch(pixels[k]);
      sums[k] = light;
    });
    if (ring_.blend > 0)
      read_level(coarse_, [&sums](std::size_t k, Pair light) { sums[k] += light; });
  }

 private:
  const Ring& ring_;
  ArcReader fine_, coarse_;
};

template <class Store>
void Resampler::filter(std::span<const Layer> layers, Store store) const {
  std::vector<LayerView> views;
  views.reserve(layers.size());
  for (const Layer& layer : layers) views.emplace_back(*this, layer);
  const auto filter_one_layer = [&](const Ring& ring) {
    const Store put = store;
    RingReader reader(ring, views[0]);
    std::array<Pair, kArc> sums;
    for (std::size_t first = 0; first < ring.pixels.size(); first += kArc) {
      const std::int32_t* pixels = &ring.pixels[first];
      reader.read(first, put, sums);
#pragma GCC unroll 4
      for (std::size_t k = 0; k < kArc; ++k) put(pixels[k], add_halves(sums[k]));
    }
  };
  const auto filter_layers = [&](const Ring& ring) {
    const Store put = store;
    std::vector<RingReader> readers;
    readers.reserve(views.size());
    for (const LayerView& view : views) readers.emplace_back(ring, view);
    std::array<Pair, kArc> sums;
    for (std::size_t first = 0; first < ring.pixels.size(); first += kArc) {
      std::array<Words, kArc> totals{};
      for (RingReader& reader : readers) {
        reader.read(first, put, sums);
        for (std::size_t k = 0; k < kArc; ++k) totals[k] += widened(add_halves(sums[k]));
      }
      const std::int32_t* pixels = &ring.pixels[first];
      const float weight = 1 / static_cast<float>(layers.size());
      for (std::size_t k = 0; k < kArc; ++k)
        put(pixels[k], narrowed(__builtin_convertvector(totals[k], Light) * weight));
    }
  };
  const auto filter_ring = [&](std::size_t index) {
    layers.size() == 1 ? filter_one_layer(rings_[index]) : filter_layers(rings_[index]);
  };
  for_each_index(std::ssize(task_starts_) - 1, [&](std::int64_t task) {
    for (std::size_t k = task_starts_[task]; k < task_starts_[task + 1]; ++k) filter_ring(k);
  });
}

void Resampler::draw(std::span<const Layer> layers, std::byte* out) const {
  if (image_.depth == 8 && !image_.dither) {
    return filter(layers, StoreBytes{out, tables().srgb.data()});
  }
  Buffer& buffer = lights_.borrow();
  auto* lights =
      reinterpret_cast<Light*>(buffer.take(image_.width * image_.height * sizeof(Light)).data());
  filter(layers, StoreLight{lights});
  const PixelFormat format = image_.depth == 16 ? PixelFormat::rgb16 : PixelFormat::rgb8;
  for_each_index(image_.height, [&](std::int64_t row) {
    const std::int64_t first = row * image_.width;
    quantize(&lights[first], static_cast<int>(image_.width), {format, image_.dither, 0, row},
             out + first * bytes_per_pixel(format));
  });
  lights_.give_back(buffer);
}

}  // namespace esc
