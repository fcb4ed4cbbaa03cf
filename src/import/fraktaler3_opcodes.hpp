// Fraktaler 3's formulas: programs such as "absx sqr rot{30} add", which work on z and one stored
// value.
#pragma once

#include <complex>
#include <string_view>
#include <vector>

#include "import/hybrid.hpp"

namespace esc {

/// One step for each `add`. Throws InputError.
std::vector<HybridTerm> parse_opcodes(std::string_view text);

/// What `rot{degrees}` multiplies by, with every rounding to a float that its program makes.
std::complex<double> opcode_rotation(float degrees);

}  // namespace esc
