// Recognises steps in which nothing cancels near z = 0, such as that of Newton's method for z³ = 1.
#pragma once

#include "formula/graph.hpp"

namespace esc {

/// Whether the step is written as a sum of whole powers of z, perhaps times or over one more power,
/// and perhaps plus c. Doubles then take it accurately, however small z is.
bool is_laurent_step(const Expression& step);

}  // namespace esc
