// All that precedes a scene's first pixel: its plan, the probes that complete the plan, and its
// reference orbits.
#pragma once

#include <memory>

#include "deep/reference_cache.hpp"
#include "sample/evaluator.hpp"

namespace esc {

/// A deep view's references come from `cache`, if there is one. Throws as that does, and InputError
/// for a view too fine for its precision.
std::shared_ptr<const Evaluator> prepare_evaluator(const Scene& scene, Isa isa,
                                                   const Control& control,
                                                   ReferenceCache* cache = nullptr);

}  // namespace esc
