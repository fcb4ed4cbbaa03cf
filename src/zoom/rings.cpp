#include "zoom/rings.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace esc {
namespace {

int block_columns_for(int columns, int aa) {
  const int widest = kMaxPoints / (kStripRows * aa * aa) / 4 * 4;
  const int parts = (columns + widest - 1) / widest;
  return (columns / 4 + parts - 1) / parts * 4;
}

}  // namespace

Rings::Rings(const MapLayout& layout, int columns)
    : layout_(layout),
      columns_(columns),
      block_columns_(block_columns_for(columns, layout.aa)),
      step_(2 * std::numbers::pi / (columns * layout.aa)) {
  for (int k = 0; k < columns * layout.aa; ++k) {
    const double angle = 2 * std::numbers::pi * (k + 0.5) / (columns * layout.aa);
    cos_.push_back(std::cos(angle));
    sin_.push_back(std::sin(angle));
  }
}

int Rings::columns_of(int block) const {
  return std::min(block_columns_, columns_ - first_column_of(block));
}

int Rings::samples_of(int block) const {
  return kStripRows * columns_of(block) * layout_.aa * layout_.aa;
}

FloatExp Rings::outer_radius_of(std::int64_t strip) const {
  const auto rows = static_cast<double>(strip * kStripRows * layout_.aa);
  return layout_.radius * FloatExp::exp2(-(rows * step_ * std::numbers::log2e));
}

FloatExp Rings::texel_of(std::int64_t strip) const {
  const FloatExp outer = outer_radius_of(strip);
  const double inner = outer.mantissa * std::exp(-(kStripRows * layout_.aa - 0.5) * step_);
  return {inner * step_ * layout_.aa, outer.exponent};
}

void Rings::lay(std::int64_t strip, int block, Points& points) const {
  const int rows = kStripRows * layout_.aa;
  const int columns = columns_of(block) * layout_.aa;
  const int first = first_column_of(block) * layout_.aa;
  const FloatExp outer = outer_radius_of(strip);
  double radius = 0;
  for (int row = 0; row < rows; ++row) {
    radius = outer.mantissa * std::exp(-(row + 0.5) * step_);
    for (int k = 0; k < columns; ++k) {
      points.x[row * columns + k] = radius * cos_[first + k];
      points.y[row * columns + k] = radius * sin_[first + k];
    }
  }
  points.size = rows * columns;
  if (const auto [xx, xy, yx, yy] = layout_.stretch; xx != 1 || xy != 0) {
    for (int k = 0; k < points.size; ++k) {
      const double x = points.x[k];
      points.x[k] = xx * x + xy * points.y[k];
      points.y[k] = yx * x + yy * points.y[k];
    }
  }
  points.exponent = outer.exponent;
  points.spacing = radius * step_;
  points.pixel = points.spacing * layout_.aa;
}

std::vector<Rings> tiers_of(const PolarGrid& grid, const MapLayout& layout) {
  std::vector<Rings> tiers;
  tiers.reserve(grid.tiers());
  for (int tier = 0; tier < grid.tiers(); ++tier)
    tiers.emplace_back(layout, grid.columns >> 2 * tier);
  return tiers;
}

}  // namespace esc
