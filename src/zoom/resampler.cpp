#include "zoom/resampler.hpp"

#include <tbb/parallel_for.h>
#include <tbb/parallel_for_each.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <numbers>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace esc {
namespace {

constexpr int kFractionBits = 6;
constexpr int kOne = 1 << kFractionBits;
/// The blend of two levels rises in this many steps, too fine to see.
constexpr int kRingsPerDoubling = 64;
/// Truncating products lose about this much of a filtered value.
constexpr int kRoundingLoss = 4;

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
  int level;
  int column_shift, row_shift;
  int turn;

  /// Bilinear; the two halves of the result are still to be added.
  [[nodiscard]] Pair read(const Resampler::Spot& spot, const Tables& weights) const {
    const int unwrapped = spot.column + column_shift;
    const unsigned x = static_cast<unsigned>(unwrapped - (unwrapped < turn ? 0 : turn)) >> level;
    const unsigned y = static_cast<unsigned>(spot.row + row_shift) >> level;
    const Texel* const* row = rows + y / kOne;
    const Pair mixed = scale(load(row[0] + x / kOne), weights.upper[y % kOne]) +
                       scale(load(row[1] + x / kOne), weights.lower[y % kOne]);
    return scale(mixed, weights.across[x % kOne]);
  }
};

Pair add_halves(Pair pair) {
  return pair + __builtin_shufflevector(pair, pair, 4, 5, 6, 7, 0, 1, 2, 3);
}

}  // namespace

Resampler::Resampler(const Scene& scene, const PolarGrid& grid)
    : grid_(grid), image_(scene.image), reach_(grid.top_level + 1, {INT32_MAX, INT32_MIN}) {
  gather_rings(frame_of(scene));
  tbb::parallel_for_each(rings_, [](Ring& ring) {
    ring.spots.shrink_to_fit();
    std::ranges::sort(ring.spots, {}, &Spot::column);
  });
  for (const Ring& ring : rings_) {
    const auto [least, greatest] = std::ranges::minmax(ring.spots, {}, &Spot::row);
    for (int level = ring.level; level <= ring.level + (ring.blend > 0 ? 1 : 0); ++level) {
      reach_[level].first = std::min<std::int64_t>(reach_[level].first, least.row);
      reach_[level].last = std::max<std::int64_t>(reach_[level].last, greatest.row);
    }
  }
  if (image_.depth == 16 || image_.dither) lights_.resize(image_.width * image_.height);
}

void Resampler::gather_rings(const Frame& frame) {
  const double pixel = frame.pixel();
  const double unit = grid_.density() * kOne;
  const int turn = grid_.columns * kOne;
  std::uint32_t index = 0;
  for (int row = 0; row < frame.height; ++row) {
    for (int column = 0; column < frame.width; ++column) {
      const double x = frame.x(frame.u(column), frame.v(row)) / pixel;
      const double y = frame.y(frame.u(column), frame.v(row)) / pixel;
      const double depth = std::log(grid_.corner / std::sqrt(std::max(x * x + y * y, 0.1)));
      const auto ring = static_cast<std::size_t>(depth * std::numbers::log2e * kRingsPerDoubling);
      if (ring >= rings_.size()) rings_.resize(ring + 1);
      rings_[ring].spots.push_back(
          {static_cast<std::int32_t>((std::lround(std::atan2(y, x) * unit) + turn) % turn),
           static_cast<std::int32_t>(std::lround(depth * unit)), index++});
    }
  }
  const double at_corner = std::log2(grid_.density() / grid_.corner) - PolarGrid::kSharpness;
  for (std::size_t k = 0; k < rings_.size(); ++k) {
    const double level = std::clamp<double>(
        at_corner + (static_cast<double>(k) + 0.5) / kRingsPerDoubling, 0, grid_.top_level);
    rings_[k].level = static_cast<int>(level);
    rings_[k].blend = static_cast<std::uint16_t>((level - rings_[k].level) * 65535);
  }
  std::erase_if(rings_, [](const Ring& ring) { return ring.spots.empty(); });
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

template <class Store>
void Resampler::filter(const ExponentialMap& map, Placement placement, Store store) const {
  const std::vector<RowRange> needed = rows_needed(placement);
  const int turn = grid_.columns * kOne;
  const auto turned =
      static_cast<int>(std::lround(std::remainder(placement.degrees / 360, 1) * turn));
  std::vector<std::vector<const Texel*>> rows(needed.size());
  std::vector<LevelView> views;
  for (int level = 0; level <= grid_.top_level; ++level) {
    const auto [first, last] = needed[level];
    for (std::int64_t row = first; row <= last; ++row) rows[level].push_back(map.row(level, row));
    views.push_back({rows[level].data(), level, (turned - (kOne / 2 << level) + turn) % turn,
                     static_cast<int>(row_shift(placement, level) - first * (kOne << level)),
                     turn});
  }
  tbb::parallel_for(std::size_t{0}, rings_.size(), [&](std::size_t index) {
    // Local copies stay in registers, although the stores of bytes might alias anything.
    const Tables& weights = tables();
    const Store put = store;
    const Ring& ring = rings_[index];
    const LevelView fine = views[ring.level];
    if (ring.blend == 0) {
      for (const Spot& spot : ring.spots) put(spot.pixel, add_halves(fine.read(spot, weights)));
      return;
    }
    const LevelView coarse = views[ring.level + 1];
    const Pair share = Pair{} + ring.blend;
    for (const Spot& spot : ring.spots) {
      put(spot.pixel, add_halves(scale(fine.read(spot, weights), ~share) +
                                 scale(coarse.read(spot, weights), share)));
    }
  });
}

void Resampler::draw(const ExponentialMap& map, Placement placement, std::byte* out) {
  if (lights_.empty()) {
    filter(map, placement, [out, srgb = tables().srgb.data()](std::size_t pixel, Pair light) {
      const Pair index = light >> 3;
      std::byte* rgb = out + 3 * pixel;
      rgb[0] = std::byte{srgb[index[0]]};
      rgb[1] = std::byte{srgb[index[1]]};
      rgb[2] = std::byte{srgb[index[2]]};
    });
    return;
  }
  filter(map, placement, [lights = lights_.data()](std::size_t pixel, Pair light) {
    for (int c = 0; c < 3; ++c) {
      lights[pixel][c] = light[c] == 0 ? 0 : static_cast<float>(light[c] + kRoundingLoss) / 65535;
    }
  });
  const PixelFormat format = image_.depth == 16 ? PixelFormat::rgb16 : PixelFormat::rgb8;
  tbb::parallel_for(std::int64_t{0}, image_.height, [&](std::int64_t row) {
    const std::int64_t first = row * image_.width;
    quantize(&lights_[first], static_cast<int>(image_.width), {format, image_.dither, 0, row},
             out + first * bytes_per_pixel(format));
  });
}

}  // namespace esc
