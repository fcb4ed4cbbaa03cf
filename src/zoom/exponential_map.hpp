// The part of an exponential map that the current frame needs, sampled on demand.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "color/colorizer.hpp"
#include "render/sampler.hpp"
#include "zoom/polar_grid.hpp"

namespace esc {

/// Red, green and blue in linear light, and a spare.
using Texel = std::array<std::uint16_t, 4>;

/// Rows of one level, from `first` to `last` inclusive.
struct RowRange {
  std::int64_t first = 0, last = 0;
};

/// Levels come in tiers. Tier t is sampled at the resolution of level 2t, and averaged into levels
/// 2t + 1 and 2t + 2. So a ring is sampled coarsely while it is near the centre of the frame, and
/// finely only as it nears the edge: memory, and the cost of starting midway, stay small.
///
/// A texel depends on its place and on the colours alone, not on what was asked for before.
class ExponentialMap {
 public:
  /// With `keep_samples`, escape data stays in memory, and each frame colours it anew.
  ExponentialMap(const Scene& scene, const PolarGrid& grid, const Sampler& sampler,
                 bool keep_samples);

  /// Makes the `needed` rows of each level ready and frees the others. To keep every thread busy,
  /// it may work ahead, towards the rows of the `last` frame. `pixel` is the frame's.
  void prepare(std::span<const RowRange> needed, std::span<const RowRange> last,
               const Colorizer& colorizer, FloatExp pixel);

  /// A needed row. Its first texel is repeated after its last.
  [[nodiscard]] const Texel* row(int level, std::int64_t row) const;

 private:
  static constexpr int kStripRows = 16;

  /// What the colourings read of a block's samples.
  struct KeptSamples {
    std::vector<double> count;
    std::vector<float> fraction, slope_x, slope_y, statistic, statistic_before;
    FloatExp pixel;
  };

  struct Strip {
    std::array<std::vector<Texel>, 3> texels;  ///< at full, half and quarter resolution
    std::vector<KeptSamples> kept;             ///< for each block
  };

  struct Tier {
    int columns = 0;
    int blocks = 0;                ///< in a strip
    int block_columns = 0;         ///< a multiple of 4
    std::vector<double> cos, sin;  ///< for each column of samples
    std::map<std::int64_t, Strip> strips;
  };

  /// The part of a strip that one call of the sampler covers.
  struct Block {
    int tier;
    std::int64_t strip_index;
    Strip* strip;
    int index;
    bool sampled;  ///< by an earlier frame
  };

  void plan_tier(int tier, RowRange needed, RowRange last, std::vector<Block>& work);
  [[nodiscard]] int columns_of(const Block& block) const;
  void sample(const Block& block, Samples& samples) const;
  void keep(const Samples& samples, KeptSamples& kept) const;
  static void restore(const KeptSamples& kept, FloatExp pixel, Samples& samples);
  void store(const Block& block, Light* lights) const;

  const Sampler& sampler_;
  FloatExp radius_;  ///< where row 0 begins
  int aa_;
  bool keep_samples_;
  Tracking tracking_;
  std::vector<Tier> tiers_;
};

}  // namespace esc
