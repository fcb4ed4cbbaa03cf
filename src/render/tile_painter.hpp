// Colours and antialiases one tile on one thread, from any source of samples.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "color/colorizer.hpp"
#include "sample/sample_source.hpp"

namespace esc {

/// What all tiles of a picture share.
struct Picture {
  Image image;
  const SampleSource& source;  ///< a RefinableSource, if the antialiasing is adaptive
  const Colorizer& colorizer;
};

/// Holds a thread's working memory from tile to tile.
class TilePainter {
 public:
  /// Painting never waits for other tasks, so a thread has one tile in hand at most.
  static TilePainter& of_this_thread();

  /// How many pixels a tile may have, with a border of one pixel for adaptive antialiasing.
  static std::int64_t capacity(const Image& image, PixelFormat format);

  void paint(const Picture& picture, const Rect& tile, PixelFormat format, std::byte* out,
             std::size_t stride);

 private:
  void write_field(const Picture& picture, int first, int count, PixelFormat format,
                   std::byte* out) const;
  void supersample(const Picture& picture, const Rect& tile);
  /// Sets `pixels_` at the edges, and elsewhere too if `all_lights`.
  void supersample_adaptively(const Picture& picture, const Rect& tile, bool all_lights);
  void find_edges(const Rect& tile, bool by_slope);
  void write_refined(const Rect& tile, std::byte* out, std::size_t stride) const;
  template <class Finish>
  void refine(const Picture& picture, const Rect& tile, const std::vector<int>& pixels,
              std::span<const int> places, Finish finish);

  EscapeBuffer samples_;
  AlignedArray<Light> lights_;  ///< one for each sample
  AlignedArray<Light> pixels_;  ///< one for each pixel of the tile
  // For adaptive antialiasing.
  std::vector<std::uint8_t> bytes_;  ///< the bordered tile at one sample a pixel, in sRGB
  std::vector<std::uint8_t> marks_;
  std::vector<int> edges_, busy_;
};

}  // namespace esc
