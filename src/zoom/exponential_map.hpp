// The part of an exponential map that the current frame needs, sampled on demand.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "color/colorizer.hpp"
#include "sample/evaluator.hpp"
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
  ExponentialMap(const Scene& scene, const PolarGrid& grid, const Evaluator& evaluator,
                 bool keep_samples, const Control& control);

  /// Makes the `needed` rows of each level ready and frees the others. To keep every thread busy,
  /// it may work ahead, towards the rows of the `last` frame. `pixel` is the frame's.
  void prepare(std::span<const RowRange> needed, std::span<const RowRange> last,
               const Colorizer& colorizer, FloatExp pixel);

  /// A needed row. Its first texel is repeated after its last.
  [[nodiscard]] const Texel* row(int level, std::int64_t row) const;

 private:
  static constexpr int kStripRows = 16;

  /// A block's escape data, and the length of the pixel that its slopes are measured in.
  struct KeptBlock {
    EscapeBuffer samples;
    FloatExp pixel;
  };

  struct Strip {
    std::array<std::vector<Texel>, 3> texels;    ///< at full, half and quarter resolution
    std::vector<std::optional<KeptBlock>> kept;  ///< for each block
  };

  struct Tier {
    int columns = 0;
    int blocks = 0;                ///< in a strip
    int block_columns = 0;         ///< a multiple of 4
    std::vector<double> cos, sin;  ///< for each column of samples
    std::map<std::int64_t, Strip> strips;
  };

  /// The part of a strip that one call of the evaluator covers.
  struct Block {
    int tier;
    std::int64_t strip_index;
    Strip* strip;
    int index;
  };

  void plan_tier(int tier, RowRange needed, RowRange last, std::vector<Block>& work);
  [[nodiscard]] int columns_of(const Block& block) const;
  void lay_points(const Block& block, Points& points) const;
  /// Evaluates the block unless it was kept, and gives its samples with slopes per `pixel`.
  const EscapeBuffer& samples_of(const Block& block, FloatExp pixel) const;
  void store(const Block& block, Light* lights) const;

  const Evaluator& evaluator_;
  const Control& control_;
  FloatExp radius_;  ///< where row 0 begins, before the stretch
  std::array<double, 4> stretch_;
  int aa_;
  bool keep_samples_;
  std::vector<Tier> tiers_;
};

}  // namespace esc
