// The colours of orbits that settle on a point or a cycle: those that converge, and the inside.
#pragma once

#include <vector>

#include "color/quantize.hpp"
#include "sample/escape_buffer.hpp"
#include "scene/scene.hpp"

namespace esc {

/// Thread-safe. It amends the Colorizer's work on the `count` samples from `first` on.
class AttractorColors {
 public:
  explicit AttractorColors(const Scene& scene);

  /// If not, `shade` need not be called.
  [[nodiscard]] bool is_used() const { return is_used_; }
  /// Changes the colours that the palette gave, before lighting and outlines.
  void shade(const EscapeBuffer& samples, int first, int count, Light* lights) const;

 private:
  /// A place on the ring of tints, in turns.
  [[nodiscard]] Light tint_at(float turns) const;
  /// The tint that many turns on from the direction of (x, y). Within about `blur` of 0, where a
  /// direction is noise, all are the same.
  [[nodiscard]] Light tint_round(float x, float y, float turns, float blur) const;
  [[nodiscard]] Light of_basin(float x, float y, Light by_speed) const;
  [[nodiscard]] Light of_multiplier(float x, float y) const;

  bool is_used_;
  bool tints_basins_;
  Interior interior_;
  Light inside_;
  std::vector<Light> tints_;  ///< the first is also the last
};

}  // namespace esc
