// Compiles the steps of a deep view to bytecode.
#pragma once

#include "formula/deep_bytecode.hpp"
#include "formula/deep_formula.hpp"
#include "formula/program.hpp"

namespace esc {

struct DeepProgram {
  Program program;
  DeepLayout layout;
};

/// But for the direct steps, it has no tricks on bits other than signs and masks, and so can run in
/// extended range too. Throws InputError if the formulas need too many registers.
DeepProgram compile_deep(const DeepFormula& formula, bool derivative);

}  // namespace esc
