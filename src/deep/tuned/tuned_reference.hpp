// A polynomial's reference orbit and its skip tree, as the kernel takes them.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <vector>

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

/// Any number of threads may use it. Blocks that they open stay open, as far as memory allows.
class TunedReference {
 public:
  /// Throws Cancelled.
  TunedReference(std::shared_ptr<const ReferenceOrbit> orbit, OrbitEnd end, const DeepView& view,
                 const BigComplex& c, double tolerance, const Control& control);
  TunedReference(const TunedReference&) = delete;
  TunedReference& operator=(const TunedReference&) = delete;
  ~TunedReference();

  [[nodiscard]] const OrbitEnd& end() const { return end_; }
  [[nodiscard]] ReferenceView view() const;

 private:
  struct Block {
    OrbitPiece values;
    std::vector<SkipNode> tree;
  };

  [[nodiscard]] SkipRules rules() const { return {dynamics_, c_.value(), bailout_, tolerance_}; }
  [[nodiscard]] const Block& block(std::int32_t index) const;
  [[nodiscard]] ReferenceView open(std::int32_t index) const;

  std::shared_ptr<const ReferenceOrbit> orbit_;
  OrbitEnd end_;
  Dynamics dynamics_;
  BigComplex c_;
  double bailout_, tolerance_;
  std::vector<SkipNode> tree_;
  mutable std::vector<std::atomic<const Block*>> blocks_;  ///< null until opened
  mutable std::atomic<std::int64_t> room_{0};              ///< for them, in bytes
};

}  // namespace esc
