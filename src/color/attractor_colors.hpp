// The colours of orbits that settle on a point or a cycle: those that converge, and the inside.
#pragma once

#include "color/quantize.hpp"
#include "sample/escape_buffer.hpp"
#include "scene/scene.hpp"

namespace esc {

/// Thread-safe. It amends the Colorizer's work on the `count` samples from `first` on.
class AttractorColors {
 public:
  explicit AttractorColors(const Scene& scene);

  /// If not, the other functions need not be called.
  [[nodiscard]] bool is_used() const { return is_used_; }
  /// Moves places in the palette's table, which are as in a PlacingJob.
  void place(const EscapeBuffer& samples, int first, int count, float* entry) const;
  /// Changes the colours that those places gave, before lighting and outlines.
  void shade(const EscapeBuffer& samples, int first, int count, Light* lights) const;

 private:
  bool is_used_;
};

}  // namespace esc
