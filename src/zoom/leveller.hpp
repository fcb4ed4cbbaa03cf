// Keeps a film whose colours are fitted to each view from strobing.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "zoom/film_colors.hpp"

namespace esc {

class Leveller {
 public:
  /// The means of red, green and blue, in 256ths of an 8-bit level.
  using Means = std::array<std::int32_t, 3>;

  /// A frame that is to stay as it is drawn.
  struct Anchor {
    std::int64_t frame = 0;
    Means means{};
  };

  static bool is_needed(const Film& film);
  /// The frames that the levels of these depend on.
  static FrameRange reach_of(const Film& film, FrameRange frames);
  static Means measure(const Image& image, const std::byte* pixels);

  /// `colors` must cover the reach of the frames.
  Leveller(const Film& film, FrameRange frames, const FilmColors& colors,
           const std::optional<Anchor>& anchor);

  /// Several threads may call it at once.
  void apply(std::int64_t frame, std::byte* pixels) const;

 private:
  Image image_;
  std::int64_t first_;
  std::vector<Means> targets_;  ///< for each frame from the first on, up to the held one
};

}  // namespace esc
