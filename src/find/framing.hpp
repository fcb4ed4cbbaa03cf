// Chooses the view that shows a minibrot.
#pragma once

#include "deep/nucleus.hpp"

namespace esc {

/// At the scene's size, rotation and flip, and with the stretch that undoes the local skew. It lies
/// `toward` of the way, in log depth, from the scene's view to one that holds the whole minibrot.
View view_of_minibrot(const CriticalMap& map, const Nucleus& nucleus, const Scene& scene,
                      double toward, const Control& control);

}  // namespace esc
