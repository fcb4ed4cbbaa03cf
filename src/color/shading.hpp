// What the slopes add to any colouring: lighting, relief, glow, outlines and calming.
#pragma once

#include <span>

#include "color/quantize.hpp"
#include "kernel/color_jobs.hpp"
#include "kernel/jobs.hpp"
#include "scene/scene.hpp"

namespace esc {

/// Thread-safe.
class Shading {
 public:
  Shading(const Scene& scene, const KernelTable& kernels, std::span<const Light> palette);

  [[nodiscard]] bool is_used() const { return has_lighting() || has_detail(); }
  [[nodiscard]] bool needs_rates() const { return detail_.calm > 0; }
  /// Changes the lights of up to kLongestColorRun samples. `rates` are the turns of the palette for
  /// each count, before its density.
  void apply(const TrackedSamples& samples, const float* rates, Light* lights) const;

 private:
  [[nodiscard]] bool has_lighting() const { return lighting_ > 0 || has_filaments_; }
  [[nodiscard]] bool has_detail() const {
    return detail_.relief > 0 || detail_.glow > 0 || detail_.outline > 0 || detail_.calm > 0;
  }
  void add_lighting(const TrackedSamples& samples, Light* lights) const;
  void add_detail(const TrackedSamples& samples, const float* rates, Light* lights) const;

  const KernelTable& kernels_;
  float lighting_;
  bool has_filaments_;
  DetailJob detail_{};  ///< without its arrays
  Light inside_, palette_mean_{};
  Light outline_root_;
  Light white_ = Light{} + 1;  ///< GCC finds the instruction for a minimum only with a variable
};

}  // namespace esc
