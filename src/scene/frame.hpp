// Where a scene's pixels lie in the complex plane.
#pragma once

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

  /// For a column or row that may be fractional; whole numbers are pixel centres.
  [[nodiscard]] double u(double column) const {
    return column + 0.5 - static_cast<double>(width) / 2;
  }
  [[nodiscard]] double v(double row) const { return static_cast<double>(height) / 2 - row - 0.5; }
  [[nodiscard]] double x(double u, double v) const { return xu * u + xv * v; }
  [[nodiscard]] double y(double u, double v) const { return yu * u + yv * v; }

  /// A pixel's shorter side, in units of 2^exponent.
  [[nodiscard]] double pixel() const;
  [[nodiscard]] FloatExp span() const;
  /// 4 / height
  [[nodiscard]] FloatExp zoom() const;
  /// From the centre to a corner.
  [[nodiscard]] FloatExp radius() const;
};

Frame frame_of(const Scene& scene);

}  // namespace esc
