// The reference orbits of a polynomial that has a tuned kernel.
#pragma once

#include <memory>

#include "deep/traced_orbits.hpp"

namespace esc {

std::unique_ptr<TracedOrbits> make_tuned_orbits(const DeepView& view);

}  // namespace esc
