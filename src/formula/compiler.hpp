// Compiles formulas, and their derivatives, to bytecode.
#pragma once

#include <complex>
#include <vector>

#include "formula/bytecode.hpp"
#include "formula/dynamics.hpp"

namespace esc {

/// What to follow along the orbit besides z.
struct Tracking {
  bool derivative = false;  ///< for distance estimates and lighting
  Statistic statistic = Statistic::none;
  bool previous = false;  ///< z and its derivatives a step earlier, in case the last step overflows
};

struct Program {
  /// Routine 0 turns the pixel, in kZ, into the first state. Routine 1 + k is formula k's step.
  std::vector<Instruction> code;
  std::vector<int> routine_begin;               ///< with the code's end as the last entry
  std::vector<std::complex<double>> constants;  ///< in the registers from kFixedRegisters on
  int registers = 0;
  unsigned state = 0;  ///< a bit for each state register in use
  bool uses_n = false;
};

/// Throws InputError if the formulas need more than kMaxRegisters.
Program compile(const Dynamics& dynamics, Tracking tracking);

}  // namespace esc
