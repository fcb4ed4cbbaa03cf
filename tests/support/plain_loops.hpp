// Counts by the definition, sharing no arithmetic with the product.
#pragma once

#include "support/drawing.hpp"

namespace esc::test {

/// For z² + c and its Julia sets, in the scene's precision. The scene gives a limit and a bailout.
Counts plain_counts(const Scene& scene, bool fused);

/// For the built-in formulas at whole powers, in MPFR numbers with digits to spare.
std::int64_t exact_count(const Scene& scene, double column, double row);

}  // namespace esc::test
