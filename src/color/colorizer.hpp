// Turns escape data into colours.
#pragma once

#include <cstdint>
#include <vector>

#include "color/attractor_colors.hpp"
#include "color/quantize.hpp"
#include "color/shading.hpp"
#include "kernel/isa.hpp"
#include "sample/escape_buffer.hpp"
#include "scene/scene.hpp"

namespace esc {

/// For the `histogram` colouring: smooth counts in rising order, which are spread evenly over
/// `turns` of the palette.
struct Histogram {
  std::vector<double> knots;
  double turns = 1;
};

/// The quantiles of the samples' smooth counts.
Histogram make_histogram(const EscapeBuffer& samples);

/// turns = scale · n^exponent
struct PowerLaw {
  double exponent, scale;
};

/// Thread-safe. A colour depends on its own sample alone.
class Colorizer {
 public:
  /// An automatic fit must have been resolved.
  Colorizer(const Scene& scene, std::int64_t max_iter, Isa isa, Histogram histogram = {});

  /// Colours `count` samples from `first` on.
  void to_light(const EscapeBuffer& samples, int first, int count, Light* out) const;
  /// The same as 8-bit sRGB, straight from the palette's table. Only if `is_plain`.
  void to_srgb8(const EscapeBuffer& samples, int first, int count, std::uint8_t* out) const;
  /// Whether colours are palette entries as they stand, without shading.
  [[nodiscard]] bool is_plain() const;
  [[nodiscard]] bool uses_slopes() const { return shading_.is_used(); }

 private:
  /// Finds places in the table for up to kLongestColorRun samples, and the rates that the shading
  /// needs.
  void place(const EscapeBuffer& samples, int first, int count, float* entry, float* rate) const;
  void place_smooth(const EscapeBuffer& samples, int first, int count, float* entry) const;
  [[nodiscard]] float entry_for(double turns) const;
  [[nodiscard]] double transfer(double smooth_count) const;
  [[nodiscard]] double transfer_rate(double smooth_count) const;
  [[nodiscard]] double rank(double smooth_count) const;

  Color color_;
  PowerLaw law_;
  AttractorColors attractors_;
  const KernelTable& kernels_;
  Histogram histogram_;
  std::vector<CurvePiece> curve_;  ///< of the fit, if there is one
  double log_limit_;
  double image_width_, image_height_;
  /// The same colours in both forms, the inside last.
  std::vector<Light> lights_;
  std::vector<std::uint32_t> bytes_;
  std::vector<Light> rises_;  ///< from each of the lights to the next
  Shading shading_;
};

}  // namespace esc
