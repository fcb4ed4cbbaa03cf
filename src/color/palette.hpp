// Palettes as tables of colours.
#pragma once

#include <cstddef>
#include <vector>

#include "scene/scene.hpp"

namespace esc {

/// Linear light with sRGB primaries, from 0 to 1.
struct LinearRgb {
  float r = 0, g = 0, b = 0;
};

/// One turn of the palette: entry k is the colour at position k / size.
std::vector<LinearRgb> gradient_table(const Palette& palette, std::size_t size);

/// The entries of the `bands` colouring; never empty. With `steps` 0 they are the stops. Otherwise
/// P stops give (P - 1) · steps colours, blended in each 8-bit channel.
std::vector<Rgb8> band_colors(const Palette& palette, int steps);

}  // namespace esc
