// Finds where a reference orbit passes critical points, since the search for cycles must not skip
// those steps.
#pragma once

#include <vector>

#include "deep/general/general_orbit.hpp"

namespace esc {

/// A GeneralOrbitView's `nearest_approach`.
std::vector<double> nearest_approaches(const GeneralOrbit& orbit, bool is_checked);

}  // namespace esc
