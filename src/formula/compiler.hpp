// Compiles formulas, and their derivatives, to bytecode.
#pragma once

#include "formula/dynamics.hpp"
#include "formula/program.hpp"
#include "formula/tracking.hpp"

namespace esc {

struct CompilerOptions {
  /// A step updates the statistic with the z that it starts from, which is within the bailout. The
  /// last z may have overflowed, and is left to the kernel.
  Tracking tracking{};
  /// Keep z and its derivatives a step earlier too, in case the last step overflows.
  bool keeps_previous = false;
  /// z is multiplied by this before it is tested, if its square would not fit a double.
  double test_scale = 1;
  /// The counts are known already, so that no routine has to test.
  bool knows_counts = false;
  /// Registers that move with each point, for the kernel's own use.
  int spare_registers = 0;
};

/// Throws InputError if the formulas need more than kMaxRegisters.
Program compile(const Dynamics& dynamics, const CompilerOptions& options);

/// How many derivatives give a slope: 1 if the formulas are holomorphic, or else 2.
int derivative_axes(const Dynamics& dynamics);

/// Whether a formula calls a function, which takes far longer than the arithmetic around it.
bool has_calls(const Dynamics& dynamics);

}  // namespace esc
