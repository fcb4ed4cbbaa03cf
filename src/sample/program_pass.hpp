// A pass over points with a compiled program.
#pragma once

#include "jit/machine_code.hpp"
#include "kernel/jobs.hpp"
#include "sample/plan.hpp"

namespace esc {

class ProgramPass {
 public:
  /// Throws InputError for formulas that are too large to compile.
  ProgramPass(const SamplePlan& plan, const CompilerOptions& options, Isa isa);

  /// `plan` is the one that it was made for.
  void run(const SamplePlan& plan, const KernelTable& kernels, const DirectJob& job) const;

  [[nodiscard]] const MachineCode& machine_code() const { return machine_code_; }

 private:
  CompilerOptions options_;
  Program program_;
  MachineCode machine_code_;
};

}  // namespace esc
