// Iterates the points of a deep view, in a formula that has no tuned kernel.
#pragma once

#include <atomic>
#include <mutex>
#include <optional>
#include <vector>

#include "base/control.hpp"
#include "deep/references.hpp"
#include "formula/deep_compiler.hpp"
#include "jit/machine_code.hpp"
#include "kernel/general_job.hpp"
#include "sample/plan.hpp"

namespace esc {

class GeneralPass {
 public:
  /// The references must be general ones, and outlive it. Throws InputError for formulas that are
  /// too large to compile.
  GeneralPass(const SamplePlan& plan, const References& references, Isa isa);

  /// `plan` is the one that it was made for. Throws Cancelled.
  void run(const SamplePlan& plan, const KernelTable& kernels, const Job& job, double spacing,
           const Control& control) const;

  /// Runs the job's legs, with the derivative if they need it.
  void run_legs(const SamplePlan& plan, const KernelTable& kernels, const Job& job,
                double spacing) const;

  /// How many points so far perturbation could not serve.
  [[nodiscard]] std::int64_t lost_points() const { return lost_points_; }

 private:
  struct Compiled {
    Compiled(const DeepFormula& formula, bool derivative, Isa isa)
        : deep(compile_deep(formula, derivative)), machine_code(deep.program, isa) {}

    DeepProgram deep;
    MachineCode machine_code;
  };

  [[nodiscard]] GeneralJob job_for(const SamplePlan& plan, const Compiled& compiled, const Job& job,
                                   double spacing) const;
  [[nodiscard]] const Compiled& program(const SamplePlan& plan, bool derivative) const;
  /// Whether a first pass finds the counts alone.
  [[nodiscard]] bool counts_first(const SamplePlan& plan) const;
  void tally_steps(const Job& job) const;

  const DeepView& view_;
  std::complex<double> c_;
  const GeneralReferences& references_;
  std::vector<GeneralOrbitView> orbits_;
  std::vector<Convergence> convergence_;
  std::vector<int> plain_numbers_, all_numbers_;
  Compiled full_;
  Isa isa_;
  mutable std::once_flag other_is_compiled_;
  mutable std::optional<Compiled> other_;  ///< with the derivative if the plan has none, or without
  mutable std::once_flag approaches_are_found_;
  mutable std::vector<std::vector<double>> approaches_;  ///< for legs, along each orbit
  /// Of the points so far. They decide how long the next ones take, but none of their results.
  mutable std::atomic<double> escaping_steps_ = 0, unresolved_steps_ = 0;
  mutable std::atomic<std::int64_t> lost_points_ = 0;
};

}  // namespace esc
