// The geometry of an exponential map: a grid whose columns are angles and whose rows are rings of
// falling radius, spaced so that every cell is square. Zooming moves a frame down the rows, and
// turning moves it along the columns.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "scene/scene.hpp"

namespace esc {

/// A texel has this many samples along each side. A map has no pixels to adapt to.
inline int map_aa_of(const Image& image) { return image.adaptive ? 2 : image.aa; }

/// Level 0 has texels the size of a pixel near a frame's corners. Each further level halves the
/// resolution, for pixels nearer the centre.
struct PolarGrid {
  /// A pixel reads the level whose texels are about 2^-kSharpness pixels wide. That blurs about as
  /// much as averaging over the pixel's square.
  static constexpr double kSharpness = 0.5;
  /// The share of the way to a corner at which a texel is a pixel wide. At 16:9 that is the middle
  /// of the sides; the few pixels beyond would cost a third more samples.
  static constexpr double kFullDetail = 0.875;
  /// About how many doublings of level 0 one frame depends on.
  static constexpr double kLiveDoublings = 4;
  /// For each texel of level 0, with its coarser levels; and for each sample whose escape data is
  /// kept.
  static constexpr double kBytesPerTexel = 11;
  static constexpr double kBytesPerKeptSample = 20;
  /// A painting has each level only where it is read.
  static constexpr double kBytesPerPaintedTexel = 5.5;

  PolarGrid(std::int64_t width, std::int64_t height)
      : corner(std::hypot(static_cast<double>(width), static_cast<double>(height)) / 2) {
    double coarsest = 2 * std::numbers::pi * corner * kFullDetail / 4;
    while (coarsest >= 64) {
      coarsest /= 4;
      top_level += 2;
    }
    columns = std::max(16, static_cast<int>(std::lround(coarsest))) << top_level;
  }

  /// The same rings at `halvings` times half the resolution, for frames of another size.
  [[nodiscard]] PolarGrid coarsened(int halvings, double frame_corner) const {
    PolarGrid grid = *this;
    grid.corner = frame_corner;
    grid.columns >>= halvings;
    grid.top_level = (top_level - halvings) / 2 * 2;
    return grid;
  }

  /// See ExponentialMap. Each has a quarter of the columns of the one before.
  [[nodiscard]] int tiers() const { return top_level / 2; }
  /// Rows from one radius to 1/e of it, and columns to a radian.
  [[nodiscard]] double density() const { return columns / (2 * std::numbers::pi); }
  [[nodiscard]] double rows_per_doubling() const { return density() * std::numbers::ln2; }
  [[nodiscard]] double texels_per_doubling() const { return rows_per_doubling() * columns; }

  double corner;      ///< pixels from a frame's centre to its corner
  int top_level = 2;  ///< even
  int columns = 0;    ///< of level 0; a multiple of 2^top_level
};

}  // namespace esc
