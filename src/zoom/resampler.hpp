// Makes frames from an exponential map, by trilinear filtering in linear light.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "scene/frame.hpp"
#include "zoom/exponential_map.hpp"

namespace esc {

/// Where a frame lies on the map, relative to a view of the scene whose corners are on row 0.
struct Placement {
  double doublings = 0;  ///< deeper
  double degrees = 0;    ///< anticlockwise
};

/// A frame is the mean of one or more of these.
struct Layer {
  /// Two paintings of the map, of which the second may be null, and how much of that one shows.
  std::array<const ExponentialMap::Window*, 2> maps{};
  double dissolve = 0;
  Placement placement;
};

/// Every frame has the same pattern on the map, only shifted, so the logarithms and arctangents
/// are taken once.
class Resampler {
 public:
  Resampler(const Scene& scene, const PolarGrid& grid);

  /// For each level.
  [[nodiscard]] std::vector<RowRange> rows_needed(Placement placement) const;
  /// Writes the frame's rows without gaps, in 8 or 16 bits as the scene has it. Thread-safe.
  void draw(std::span<const Layer> layers, std::byte* out) const;
  void free_spare_memory() const { lights_.free_idle(); }

 private:
  /// A thin ring of pixels in order of angle. They read the map row by row, from left to right,
  /// which can be fetched ahead; a frame's own rows would cut across it.
  struct Ring {
    int level = 0;
    std::uint16_t blend = 0;  ///< the share of the next level, of 65535
    std::int32_t first_row = 0, last_row = 0;
    /// The pixels' places on level 0, in fixed point, and in the frame. The last is repeated to
    /// fill an arc.
    std::vector<std::int32_t> columns, rows, pixels;
  };

  class LayerView;
  class RingReader;

  void divide_into_tasks();
  [[nodiscard]] std::int64_t row_shift(Placement placement, int level) const;
  template <class Store>
  void filter(std::span<const Layer> layers, Store store) const;

  PolarGrid grid_;
  Image image_;
  std::vector<Ring> rings_;
  /// The first ring of each task, and then the number of rings.
  std::vector<std::size_t> task_starts_;
  std::vector<RowRange> reach_;  ///< for each level, the least and greatest row of its rings
  mutable Pool<Buffer> lights_;  ///< whole frames, if they are dithered or have 16 bits
};

}  // namespace esc
