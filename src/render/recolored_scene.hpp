// Which pictures can be made from saved samples, and what to say of those that can't.
#pragma once

#include "image/band_codec.hpp"
#include "render/saved_samples.hpp"
#include "scene/settings.hpp"

namespace esc {

/// The samples' scene, overridden by `settings`. Throws InputError for a setting that asks for
/// other samples. Where one such as a look changes their number in passing, the saved ones stay.
Scene recolored_scene(const SavedSamples& samples, const Settings& settings,
                      const Control& control);

/// The channels that an output with that codec reads.
Tracking tracking_to_paint(const Scene& scene, Codec codec);

/// Throws InputError if the samples lack something that such an output needs.
void check_recolorable(const SavedSamples& samples, const Scene& scene, Codec codec,
                       const Control& control);

}  // namespace esc
