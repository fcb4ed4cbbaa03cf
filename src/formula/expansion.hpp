// Prepares a formula for numbers of any precision.
#pragma once

#include <cstdint>

#include "base/big_complex.hpp"
#include "formula/graph.hpp"

namespace esc {

/// The same expression, with every operation that has an expansion written out. Nodes keep their
/// numbers, and the new ones follow them.
Expression expanded(Expression expression);

/// The value that a constant stands for: 0.3 is 3/10, and not the double nearest to that.
BigComplex exact_constant(const Graph& graph, Value constant, std::int64_t bits);

}  // namespace esc
