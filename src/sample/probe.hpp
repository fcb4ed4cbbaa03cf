// Evaluates a probe: one set of points that all other work has to wait for.
#pragma once

#include "sample/evaluator.hpp"

namespace esc {

/// As Evaluator::evaluate, and with the same results, but shared among the arena's threads.
void evaluate_probe(const Evaluator& evaluator, Points& probe, EscapeBuffer& out,
                    const Control& control);

}  // namespace esc
