// A polynomial's reference orbit and its skip tree, as the kernel takes them.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "deep/block_cache.hpp"
#include "deep/deep_view.hpp"
#include "deep/orbit_endings.hpp"
#include "deep/tuned/reference_orbit.hpp"

namespace esc {

/// Where a reference ends, which may be before its orbit does.
struct OrbitEnd {
  std::int64_t length;  ///< beyond the head, that of some whole blocks
  Ending ending;
  double basin;  ///< as in a ReferenceView
};

/// Any number of threads may use it.
class TunedReference {
 public:
  /// Throws Cancelled.
  TunedReference(std::shared_ptr<const ReferenceOrbit> orbit, OrbitEnd end, const DeepView& view,
                 const BigComplex& c, double tolerance, const Control& control);

  [[nodiscard]] const OrbitEnd& end() const { return end_; }
  [[nodiscard]] ReferenceView view() const;

 private:
  struct Block {
    [[nodiscard]] std::size_t bytes() const {
      return values.bytes() + tree.size() * sizeof(SkipNode);
    }

    OrbitPiece values;
    std::vector<SkipNode> tree;
  };

  [[nodiscard]] SkipRules rules() const { return {dynamics_, c_.value(), bailout_, tolerance_}; }
  [[nodiscard]] Block make_block(std::int32_t index) const;
  [[nodiscard]] ReferenceView open(std::int32_t index) const;

  std::shared_ptr<const ReferenceOrbit> orbit_;
  OrbitEnd end_;
  Dynamics dynamics_;
  BigComplex c_;
  double bailout_, tolerance_;
  std::vector<SkipNode> tree_;
  std::optional<BlockCache<Block>> blocks_;  ///< unless the head is enough
};

}  // namespace esc
