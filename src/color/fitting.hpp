// Fits colours to a view, from a probe of it.
#pragma once

#include <cstdint>

#include "sample/escape_buffer.hpp"
#include "scene/scene.hpp"

namespace esc {

/// `probe` has the samples, with slopes, that Points::scatter spreads over a picture of this size.
Fit fit_to_probe(const EscapeBuffer& probe, std::int64_t width, std::int64_t height);

/// Of two fits with as many stops; `share` runs from 0, for the first, to 1.
Fit fit_between(const Fit& from, const Fit& to, double share);

}  // namespace esc
