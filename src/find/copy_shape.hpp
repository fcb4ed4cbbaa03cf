// Where a minibrot lies about its nucleus.
#pragma once

#include <complex>
#include <vector>

#include "deep/nucleus.hpp"

namespace esc {

/// Points all over the copy, from the nucleus and in units of its size. There are at least two.
std::vector<std::complex<double>> points_of_copy(const CriticalMap& map, const Nucleus& nucleus,
                                                 const Scene& scene, const Control& control);

}  // namespace esc
