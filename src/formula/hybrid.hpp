// Recognises hybrids of powers and folds, the formulas that deep-zoom artists mostly work in.
#pragma once

#include "formula/graph.hpp"

namespace esc {

/// Whether the step is g(z) + c, where g is made of products, folds and reflections, and |g(z)| is
/// a constant times a whole power of |z|. Then 0 is its only critical point, as for z² + c.
bool is_hybrid_step(const Expression& step);

}  // namespace esc
