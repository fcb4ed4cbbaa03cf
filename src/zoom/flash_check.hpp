// Foresees that a film will flash, which is unpleasant, and can give some viewers a seizure.
#pragma once

#include "zoom/film_sampler.hpp"

namespace esc {

/// Warns, with a remedy, if probes of those frames show that they will. The sampler must be ready
/// to draw them.
void warn_of_flashing(const Film& film, FrameRange frames, const FilmSampler& sampler,
                      const Control& control);

}  // namespace esc
