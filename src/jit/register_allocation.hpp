// Gives the values of a stage the CPU's vector registers.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "formula/bytecode.hpp"

namespace esc {

/// A vector register, or one batch of a program's register in memory.
struct Place {
  int vector = -1;  ///< -1 in memory
  int home = 0;     ///< the program's register
  int batch = 0;    ///< among those that a turn of the loop takes; -1 if all points agree

  [[nodiscard]] bool is_in_memory() const { return vector < 0; }
};

/// A copy may load or store. In any other instruction, only one operand is in memory: the last, or
/// a factor of a multiply-add. A multiply-add overwrites one of its operands.
struct MachineInstruction {
  Operation op = Operation::copy;
  Place out;  ///< of a test: a register that it may overwrite, and the batch
  std::array<Place, 3> in{};
};

/// One turn of a loop over a block.
struct LoopBody {
  std::vector<MachineInstruction> code;
  int batches = 1;
};

/// `kept` lists the registers whose values are needed after the stage.
LoopBody allocate_registers(std::span<const Instruction> stage, const RegisterMap& map,
                            std::span<const int> kept, int vector_registers);

}  // namespace esc
