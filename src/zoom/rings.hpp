// Where the samples of one tier of an exponential map lie in the plane.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "base/float_exp.hpp"
#include "sample/points.hpp"
#include "zoom/polar_grid.hpp"

namespace esc {

/// Rows of texels in a strip.
inline constexpr int kStripRows = 16;

/// Rounds down, also below zero.
inline std::int64_t floor_divide(std::int64_t a, int b) { return (a - (a < 0 ? b - 1 : 0)) / b; }

/// What all the tiers of a map share.
struct MapLayout {
  FloatExp radius;  ///< where row 0 begins, before the stretch
  std::array<double, 4> stretch{1, 0, 0, 1};
  int aa = 1;  ///< a texel has aa × aa samples
};

/// A tier is cut into strips of rows, and a strip into blocks that one call of a kernel fills. A
/// block's samples are in rows from the outside in, and each row runs anticlockwise.
class Rings {
 public:
  /// `columns` counts texels, and is a multiple of 4.
  Rings(const MapLayout& layout, int columns);

  [[nodiscard]] int columns() const { return columns_; }
  [[nodiscard]] int blocks() const { return (columns_ + block_columns_ - 1) / block_columns_; }
  // In texels, and multiples of 4.
  [[nodiscard]] int first_column_of(int block) const { return block * block_columns_; }
  [[nodiscard]] int columns_of(int block) const;
  [[nodiscard]] int samples_of(int block) const;

  void lay(std::int64_t strip, int block, Points& points) const;
  /// The length that a strip's slopes are measured in: a texel of its innermost row.
  [[nodiscard]] FloatExp texel_of(std::int64_t strip) const;

 private:
  [[nodiscard]] FloatExp outer_radius_of(std::int64_t strip) const;

  MapLayout layout_;
  int columns_, block_columns_;
  double step_;                    ///< from one sample to the next, in radians
  std::vector<double> cos_, sin_;  ///< for each column of samples
};

/// For each of the grid's tiers.
std::vector<Rings> tiers_of(const PolarGrid& grid, const MapLayout& layout);

}  // namespace esc
