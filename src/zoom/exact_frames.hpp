// The exact method: draws a frame as `render` would.
#pragma once

#include <cstddef>
#include <cstdint>

#include "zoom/film_colors.hpp"

namespace esc {

/// Writes rows without gaps, in 8 or 16 bits as the scene has it. With motion blur it draws several
/// moments, and averages them as light.
void draw_exactly(const Film& film, std::int64_t frame, const FilmSampler& sampler,
                  const FilmColors& colors, const Control& control, std::byte* out);

}  // namespace esc
