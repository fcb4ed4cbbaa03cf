// Views given by their edges, and how they meet an image's shape.
#pragma once

#include <cstdint>

#include "base/float_exp.hpp"
#include "scene/scene.hpp"

namespace esc {

struct Extent {
  FloatExp width, height;
};

/// Throws InputError unless each minimum is below its maximum.
Extent extent_of(const Bounds& bounds);

/// The image's height at which pixels are square. Throws InputError if no image is that tall.
std::int64_t square_pixel_height(const Bounds& bounds, std::int64_t width);

/// False only for bounds that miss the image's shape by more than the rounding of its sides.
bool has_square_pixels(const Scene& scene);

/// Gives the scene the centre and span of the least view with square pixels that holds its bounds.
void replace_bounds_by_span(Scene& scene);

}  // namespace esc
