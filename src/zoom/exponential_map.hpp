// The part of an exponential map that the frames in hand need, sampled on demand.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <vector>

#include "color/colorizer.hpp"
#include "image/buffer.hpp"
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
  struct Strip;
  struct Tier;

 public:
  /// The rows of each level that a frame needs, and those of the last frame that follows from it.
  struct Course {
    std::vector<RowRange> needed, last;
  };

  /// The strips that one frame reads. It keeps them in memory, whatever the map forgets.
  class Window {
   public:
    /// A needed row. Its first texel is repeated after its last.
    [[nodiscard]] const Texel* row(int level, std::int64_t row) const;

   private:
    friend ExponentialMap;
    struct Part {
      const Tier* tier = nullptr;
      std::vector<std::shared_ptr<Strip>> strips{};
      std::vector<Texel*> texels{};  ///< for each strip
    };
    std::vector<Part> parts_;                        ///< for each tier
    std::vector<std::shared_ptr<Strip>> to_sample_;  ///< those that no earlier window had
  };

  /// Without `colors`, escape data stays in memory, and each frame colours it anew.
  ExponentialMap(const Scene& scene, const PolarGrid& grid, const Evaluator& evaluator,
                 const Colorizer* colors, const Control& control);

  // These two only keep the books, on one thread at a time.
  /// Forgets the strips that lie on none of the courses.
  void keep_only(std::span<const Course> courses);
  /// To keep every thread busy, the window may also take on strips further along the course.
  Window plan(const Course& course);

  /// A window can be read once it and all earlier ones are sampled.
  void sample(const Window& window) const;
  /// If the map has no colours, this comes before the reading. `pixel` is the frame's, and
  /// `storage` takes the texels.
  void color(Window& window, const Colorizer& colors, FloatExp pixel, Buffer& storage) const;

 private:
  static constexpr int kStripRows = 16;

  /// A block's escape data, and the length of the pixel that its slopes are measured in.
  struct KeptBlock {
    EscapeBuffer samples{0, {}};
    FloatExp pixel;
  };

  /// It has either texels or escape data.
  struct Strip {
    const Tier& tier;
    std::int64_t index;
    Buffer storage{};
    Texel* texels = nullptr;
    std::vector<KeptBlock> kept{};  ///< for each block
  };

  struct Tier {
    int columns = 0;
    int blocks = 0;                ///< in a strip
    int block_columns = 0;         ///< a multiple of 4
    std::vector<double> cos, sin;  ///< for each column of samples
    /// Where a strip's texels at full, half and quarter resolution begin, and where they end. Only
    /// the first tier has any at full resolution.
    std::array<std::size_t, 4> offsets{};
    std::map<std::int64_t, std::shared_ptr<Strip>> strips;
  };

  /// The part of a strip that one call of the evaluator covers.
  struct Block {
    Strip& strip;
    int index;
    Texel* texels;  ///< where the strip's are to go

    [[nodiscard]] int columns() const;
  };

  void lay_points(const Block& block, Points& points) const;
  /// A kept block's samples, with slopes per `pixel`.
  [[nodiscard]] const EscapeBuffer& rescaled(const KeptBlock& kept, FloatExp pixel) const;
  void paint(const Block& block, const EscapeBuffer& samples, const Colorizer& colors) const;

  const Evaluator& evaluator_;
  const Colorizer* colors_;
  const Control& control_;
  FloatExp radius_;  ///< where row 0 begins, before the stretch
  std::array<double, 4> stretch_;
  int aa_;
  std::vector<Tier> tiers_;
};

}  // namespace esc
