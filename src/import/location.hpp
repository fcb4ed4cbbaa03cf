// What the importers of other programs' locations share.
#pragma once

#include <vector>

#include "import/hybrid.hpp"
#include "scene/scene.hpp"

namespace esc {

/// Makes the steps the fractal's formulas, by name where that is possible, starting from z = 0.
void set_formulas(Fractal& fractal, const std::vector<HybridTerm>& steps);

/// Formulas that release 1.0.0 imported, as the same file gives them now. Any others stay as they
/// are.
Fractal as_imported_now(Fractal fractal);

}  // namespace esc
