// Recognises the formulas that are hybrids of folds and powers, however they were typed.
#pragma once

#include <optional>

#include "formula/graph.hpp"
#include "import/hybrid.hpp"

namespace esc {

/// The step less its c; nothing unless it adds c once, and is otherwise made of z, constants,
/// folds, whole powers and the four operations.
std::optional<HybridTerm> as_hybrid(const Expression& step);

/// What makes `term` of `value`, if a fold, a power and a factor do.
std::optional<FoldedPower> as_folded_power(const HybridTerm& term, const HybridTerm& value);

}  // namespace esc
