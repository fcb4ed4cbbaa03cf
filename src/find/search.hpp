// Chooses the nucleus that a view is about.
#pragma once

#include "deep/nucleus.hpp"

namespace esc {

/// That of the minibrot of lowest period that the search meets in the view. Failing that, it is the
/// nearest outside, with a warning that says why. Throws RunError if it gives up, and Cancelled.
Nucleus search_for_nucleus(const CriticalMap& map, const Scene& scene, const Control& control);

}  // namespace esc
