// Finds the period and the multiplier of the cycle that draws in each inside point.
#pragma once

#include <memory>
#include <optional>

#include "base/control.hpp"
#include "sample/general_pass.hpp"
#include "sample/program_pass.hpp"

namespace esc {

class References;

/// Any number of threads may run it at once.
class CyclePass {
 public:
  /// The references are null unless the view is deep. They must be the general kernel's.
  CyclePass(const SamplePlan& plan, Isa isa, std::shared_ptr<const References> references);

  /// `job` has given the counts, and has its points as offsets from the plan's centre.
  void run(const DirectJob& job, bool is_deep, double spacing, const Control& control) const;

 private:
  class Search;

  SamplePlan plan_;
  const KernelTable& kernels_;
  ProgramPass settling_, returning_;
  std::shared_ptr<const References> references_;
  std::optional<GeneralPass> deep_;
  WidePoint origin_;  ///< the plan's centre, from that of the references
};

}  // namespace esc
