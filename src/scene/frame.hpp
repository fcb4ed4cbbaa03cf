// Where a scene's pixels lie in the complex plane.
#pragma once

#include <array>
#include <cstdint>

#include "base/float_exp.hpp"
#include "scene/scene.hpp"

namespace esc {

/// The point u pixels to the right of the image's centre and v pixels above it is
/// center + ((xu·u + xv·v) + (yu·u + yv·v)·i) · 2^exponent.
struct Frame {
  DecimalComplex center;
  std::int64_t width = 0, height = 0;
  double xu = 0, xv = 0, yu = 0, yv = 0;
  std::int64_t exponent = 0;
  /// The part of that map which stretches, row by row: it is applied last, in the plane, and is
  /// symmetric with determinant 1.
  std::array<double, 4> stretch{1, 0, 0, 1};
  /// The stretch brings samples this many times closer in one direction; at least 1.
  double narrowing = 1;
  /// A pixel's sides before the stretch, in units of 2^exponent.
  double pixel_width = 0, pixel_height = 0;

  /// For a column or row that may be fractional; whole numbers are pixel centres.
  [[nodiscard]] double u(double column) const {
    return column + 0.5 - static_cast<double>(width) / 2;
  }
  [[nodiscard]] double v(double row) const { return static_cast<double>(height) / 2 - row - 0.5; }
  [[nodiscard]] double x(double u, double v) const { return xu * u + xv * v; }
  [[nodiscard]] double y(double u, double v) const { return yu * u + yv * v; }

  /// A pixel's shorter side before the stretch, in units of 2^exponent.
  [[nodiscard]] double pixel() const;
  /// The width before the stretch.
  [[nodiscard]] FloatExp span() const;
  /// 4 / height, before the stretch.
  [[nodiscard]] FloatExp zoom() const;
  /// From the centre to the furthest corner.
  [[nodiscard]] FloatExp radius() const;
};

Frame frame_of(const Scene& scene);
/// As if the scene had no stretch. Slopes have their directions in this frame's plane.
Frame unstretched_frame_of(const Scene& scene);

}  // namespace esc
