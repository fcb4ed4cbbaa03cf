// All that precedes a scene's first pixel: its plan, the probes that complete the plan, and its
// reference orbits.
#pragma once

#include <memory>

#include "sample/evaluator.hpp"

namespace esc {

/// `earlier` references are reused or extended if they are of this view; the results are the same
/// without them. Throws Cancelled, and InputError for a view too fine for its precision.
std::shared_ptr<const Evaluator> prepare_evaluator(const Scene& scene, Isa isa,
                                                   const Control& control,
                                                   std::shared_ptr<References> earlier = nullptr);

}  // namespace esc
