// Counts by the definition, sharing no arithmetic with the product.
#pragma once

#include "support/drawing.hpp"

namespace esc::test {

/// For z² + c and its Julia sets, in the scene's precision. The scene gives a limit and a bailout.
Counts plain_counts(const Scene& scene, bool fused);

}  // namespace esc::test
