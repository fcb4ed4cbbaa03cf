// The part of an exponential map that the frames in hand need, sampled on demand.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "color/colorizer.hpp"
#include "image/buffer.hpp"
#include "zoom/kept_samples.hpp"
#include "zoom/map_source.hpp"

namespace esc {

/// Red, green and blue in linear light, and a spare.
using Texel = std::array<std::uint16_t, 4>;

/// Rows of one level, or strips of one tier, from `first` to `last` inclusive.
struct RowRange {
  std::int64_t first = 0, last = 0;

  [[nodiscard]] bool holds(std::int64_t row) const { return first <= row && row <= last; }
  [[nodiscard]] RowRange joined(RowRange other) const {
    return {std::min(first, other.first), std::max(last, other.last)};
  }
};

/// Levels come in tiers. Tier t is sampled at the resolution of level 2t, and averaged into levels
/// 2t + 1 and 2t + 2. So a ring is sampled coarsely while it is near the centre of the frame, and
/// finely only as it nears the edge: memory, and the cost of starting midway, stay small.
///
/// A texel depends on its place and on the colours alone, not on what was asked for before.
class ExponentialMap {
  struct Strip;
  /// A strip's texels at full, half and quarter resolution; null where it has none.
  using Levels = std::array<Texel*, 3>;

 public:
  /// The rows of each level that a frame needs, and those of the last frame that follows from it.
  struct Course {
    std::vector<RowRange> needed, last;
  };

  /// The strips that some frames read. It keeps them in memory, whatever the map forgets.
  class Window {
   public:
    /// A needed row. Its first texel is repeated after its last.
    [[nodiscard]] const Texel* row(int level, std::int64_t row) const;

   private:
    friend ExponentialMap;
    struct Part {
      int columns = 0;
      std::vector<std::shared_ptr<Strip>> strips{};
      std::vector<Levels> levels{};  ///< for each strip
    };
    std::vector<RowRange> needed_;
    std::vector<Part> parts_;                        ///< for each tier
    std::vector<std::shared_ptr<Strip>> to_sample_;  ///< those that no earlier window had
  };

  /// Estimates, in bytes, of what one frame depends on.
  struct Memory {
    double strips = 0;
    double painting = 0;  ///< for each window that is coloured
    double overflow = 0;  ///< escape data that is too large for the memory, and stays on a disk
  };
  static Memory memory_for(const PolarGrid& grid, int aa, Tracking tracking, bool colors_move);

  /// Without `colors` the escape data is kept, and each window is coloured anew. Both arguments
  /// must outlive the map, and the map its windows.
  ExponentialMap(const MapSource& source, const Colorizer* colors);

  // These two only keep the books, on one thread at a time.
  /// Forgets the strips that lie on none of the courses.
  void keep_only(std::span<const Course> courses);
  /// To keep every thread busy, the window may also take on strips further along the course.
  Window plan(const Course& course);

  /// A window can be read once it and all earlier ones are sampled.
  void sample(const Window& window) const;
  /// If the map has no colours, this comes before the reading. `pixel` is the frame's, and
  /// `storage` takes the texels. `thinly` skips samples where a texel would have more than a few.
  void color(Window& window, const Colorizer& colors, FloatExp pixel, bool thinly,
             Buffer& storage) const;

 private:
  /// It has texels, or escape data, or neither if that is quick to read again.
  struct Strip {
    int tier;
    std::int64_t index;
    Buffer storage{};
    Levels levels{};
    std::vector<KeptSamples::Block> kept{};  ///< for each block
  };

  const std::shared_ptr<Strip>& strip_at(int tier, std::int64_t index, Window& window);
  void repaint(const Strip& strip, const Levels& levels, const Colorizer& colors, FloatExp pixel,
               bool thinly) const;
  /// The samples are every 2^`thinning`th of each row and column, and so serve no finer level.
  void paint(const Rings& rings, int block, const EscapeBuffer& samples, const Colorizer& colors,
             const Levels& levels, int thinning = 0) const;

  const MapSource& source_;
  const Colorizer* colors_;
  mutable std::optional<KeptSamples> kept_;
  std::vector<std::map<std::int64_t, std::shared_ptr<Strip>>> tiers_;
};

}  // namespace esc
