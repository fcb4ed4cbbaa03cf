// Puts numbers in the place of a scene's automatic fit.
#pragma once

#include "sample/evaluator.hpp"

namespace esc {

class ReferenceCache;

/// Of a view with the evaluator's centre. The evaluator need not follow the derivative.
Fit probe_fit(const Frame& frame, const Evaluator& evaluator, const Control& control);

/// The scene's automatic fit, given an evaluator that serves the scene. It is the same at every
/// resolution; where the reference orbit is too long to compute twice, very nearly so.
Fit automatic_fit(const Scene& scene, const Evaluator& evaluator, const Control& control);

/// `multiplier` if almost nothing in the evaluator's view escapes, and otherwise `flat`.
Interior automatic_interior(const Evaluator& evaluator, const Control& control);
/// The same, from a whole probe of the view.
Interior automatic_interior(const EscapeBuffer& probe);

/// Also resolves an automatic interior, whose cycles the evaluator does not find.
/// Leaves any other fit as it is. The stretch must be in numbers. Throws as prepare_evaluator does.
Scene resolve_fit(Scene scene, const Evaluator& evaluator, const Control& control);
/// For a scene that is not about to be drawn.
Scene resolve_fit(Scene scene, Isa isa, const Control& control,
                  ReferenceCache* references = nullptr);

}  // namespace esc
