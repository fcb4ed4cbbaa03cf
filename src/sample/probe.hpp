// Evaluates a probe: one set of points that all other work has to wait for.
#pragma once

#include "sample/evaluator.hpp"

namespace esc {

/// As Evaluator::evaluate, and with the same results, but shared among the arena's threads.
void evaluate_probe(const Evaluator& evaluator, Points& probe, EscapeBuffer& out,
                    const Control& control);

/// A whole scatter over a view with the evaluator's centre.
EscapeBuffer probe_view(const Frame& frame, const Evaluator& evaluator, const Control& control);

}  // namespace esc
