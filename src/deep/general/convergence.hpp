// Finds where a reference orbit comes to rest, since points must not skip the step at which they
// converge.
#pragma once

#include "deep/general/general_orbit.hpp"

namespace esc {

/// For points that converge once a step moves them by less than `tolerance`.
Convergence convergence_along(const GeneralOrbit& orbit, double tolerance);

}  // namespace esc
