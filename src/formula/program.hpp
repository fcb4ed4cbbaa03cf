// Compiled formulas.
#pragma once

#include <vector>

#include "formula/bytecode.hpp"

namespace esc {

struct Program {
  std::vector<Instruction> code;
  std::vector<Stage> stages;
  std::vector<int> routine_begin{0};  ///< each Routine's first stage, and last the stages' end
  std::vector<double> constants;
  RegisterMap map;
  int registers = 0;
  bool uses_n = false;
};

}  // namespace esc
