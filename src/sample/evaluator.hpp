// Turns points into escape data, with the kernel that a plan calls for.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "base/control.hpp"
#include "kernel/isa.hpp"
#include "sample/escape_buffer.hpp"
#include "sample/general_pass.hpp"
#include "sample/plan.hpp"
#include "sample/points.hpp"
#include "sample/program_pass.hpp"

namespace esc {

class CyclePass;

/// It decides nothing and never changes. prepare.hpp makes one for a scene.
class Evaluator {
 public:
  /// A deep plan needs references that serve its limit. Throws InputError for formulas that are too
  /// large to compile. If it has a tuned kernel and finds cycles, it needs the general kernel's
  /// too.
  Evaluator(SamplePlan plan, Isa isa, std::shared_ptr<const References> references,
            std::shared_ptr<const References> for_cycles = nullptr);

  /// Thread-safe. A point's result depends on the point and on the spacing, not on the other
  /// points. `out` must have room for them, and the plan's channels. Throws Cancelled.
  void evaluate(Points& points, EscapeBuffer& out, const Control& control) const;
  /// For each point that escapes, the derivative of its last z by the point, row by row and on any
  /// scale. It may have overflowed. The plan must follow the derivative.
  [[nodiscard]] std::vector<std::array<double, 4>> jacobians(Points& points,
                                                             const Control& control) const;

  [[nodiscard]] const SamplePlan& plan() const { return plan_; }
  [[nodiscard]] Isa isa() const { return isa_; }
  /// How many deep points so far had to be iterated in full precision.
  [[nodiscard]] std::int64_t lost_points() const {
    return general_pass_ ? general_pass_->lost_points() : 0;
  }
  /// Null unless the plan is deep.
  [[nodiscard]] const std::shared_ptr<const References>& references() const { return references_; }

 private:
  /// The same places, measured from the references' centre. They last until this thread asks again.
  [[nodiscard]] const Points& from_reference(const Points& points) const;
  void run_deep(const Job& job) const;
  void run_direct(const Job& job, Precision precision, double spacing) const;
  [[nodiscard]] DirectJob direct_job(const Job& job, double spacing) const;
  void smooth(const Job& job, float* fraction) const;

  SamplePlan plan_;
  Isa isa_;
  const KernelTable& kernels_;
  std::shared_ptr<const References> references_;
  WidePoint origin_;                       ///< of the plan's centre from that of the references
  std::optional<ProgramPass> first_pass_;  ///< unless a tuned kernel serves
  std::optional<ProgramPass> second_pass_;
  std::optional<GeneralPass> general_pass_;      ///< for deep points, unless a tuned kernel serves
  std::shared_ptr<const CyclePass> cycle_pass_;  ///< if inside points are to get their cycles
};

}  // namespace esc
