#include "zoom/map_source.hpp"

#include <utility>

namespace esc {
namespace {

class IteratedMap final : public MapSource {
 public:
  IteratedMap(const Scene& scene, std::shared_ptr<const Evaluator> evaluator,
              const Control& control)
      : MapSource(
            {scene.image.width, scene.image.height},
            {unstretched_frame_of(scene).radius(), frame_of(scene).stretch, map_aa_of(scene.image)},
            evaluator->plan().tracking),
        evaluator_(std::move(evaluator)),
        control_(control) {}

  [[nodiscard]] bool is_quick() const override { return false; }

  [[nodiscard]] StripReader open(int tier, std::int64_t strip) const override {
    return [this, tier, strip](int block, EscapeBuffer& out) {
      thread_local Points points;
      rings(tier).lay(strip, block, points);
      evaluator_->evaluate(points, out, control_);
    };
  }

 private:
  std::shared_ptr<const Evaluator> evaluator_;
  const Control& control_;
};

}  // namespace

MapSource::MapSource(const PolarGrid& grid, const MapLayout& layout, Tracking tracking)
    : grid_(grid), layout_(layout), tracking_(tracking), tiers_(tiers_of(grid, layout)) {}

std::unique_ptr<MapSource> iterate_map(const Scene& scene,
                                       std::shared_ptr<const Evaluator> evaluator,
                                       const Control& control) {
  return std::make_unique<IteratedMap>(scene, std::move(evaluator), control);
}

}  // namespace esc
