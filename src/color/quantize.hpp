// Between linear light, where colours are averaged, and the sRGB numbers in a file.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>

#include "color/pixel_format.hpp"
#include "scene/scene.hpp"

namespace esc {

/// Red, green and blue in linear light, from 0 to 1; the fourth lane is spare.
using Light = float __attribute__((vector_size(16)));

Light to_light(Rgb8 color);
Rgb8 to_rgb8(Light light);

/// Nearly the sRGB curve, so that equal differences look about equal.
inline Light perceived(Light light) {
  for (int c = 0; c < 4; ++c) light[c] = std::sqrt(light[c]);
  return light;
}

struct Quantizing {
  PixelFormat format = PixelFormat::rgb8;  ///< or rgb16
  bool dither = false;
  std::int64_t column = 0, row = 0;  ///< of the first pixel, which decide the dither
};

/// Writes a run of pixels within one row.
void quantize(const Light* lights, int count, const Quantizing& how, std::byte* out);

}  // namespace esc
