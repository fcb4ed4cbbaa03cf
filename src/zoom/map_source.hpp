// Where an exponential map gets its escape data.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>

#include "sample/evaluator.hpp"
#include "zoom/polar_grid.hpp"
#include "zoom/rings.hpp"

namespace esc {

/// Several threads may use one at once.
class MapSource {
 public:
  /// Fills `out` with a block's samples, whose slopes are per Rings::texel_of their strip.
  using StripReader = std::function<void(int block, EscapeBuffer& out)>;

  MapSource(const PolarGrid& grid, const MapLayout& layout, Tracking tracking);
  MapSource(const MapSource&) = delete;
  MapSource& operator=(const MapSource&) = delete;
  virtual ~MapSource() = default;

  [[nodiscard]] const PolarGrid& grid() const { return grid_; }
  [[nodiscard]] const MapLayout& layout() const { return layout_; }
  [[nodiscard]] const Rings& rings(int tier) const { return tiers_[tier]; }
  [[nodiscard]] Tracking tracking() const { return tracking_; }

  /// Whether to read a strip again costs about as little as to keep it.
  [[nodiscard]] virtual bool is_quick() const = 0;
  [[nodiscard]] virtual StripReader open(int tier, std::int64_t strip) const = 0;

 private:
  PolarGrid grid_;
  MapLayout layout_;
  Tracking tracking_;
  std::vector<Rings> tiers_;
};

/// Iterates every block that is asked for. Row 0 begins at the corners of the scene's own view.
/// `control` must outlive it.
std::unique_ptr<MapSource> iterate_map(const Scene& scene,
                                       std::shared_ptr<const Evaluator> evaluator,
                                       const Control& control);

}  // namespace esc
