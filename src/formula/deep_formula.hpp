// What a deep view needs of any formula, derived from its graph.
//
// Each node gets a difference from its rule (see differences.hpp), and the last node's is the
// point's next dz. That is the *plain* form of a step. It fails where the step's derivative J is
// small because terms cancel, as that of z·(1 - z) is near 1/2: the linear terms of the differences
// then cancel too, and leave only their rounding errors. So there is also a *careful* form,
//
//     dz' = J·dz + R,
//
// in which J comes from the reference orbit, where it had all the digits it needed, and R gathers
// the nodes' bends. The *direct* form is the formula itself, for points that have left the
// reference.
//
// Whatever depends on the reference alone is a *slot*: it is computed along with the reference
// orbit, and stored for each step.
#pragma once

#include <array>
#include <vector>

#include "formula/dynamics.hpp"

namespace esc {

/// Nodes of a DeepStep's graph. As with tangents, kNone stands for zero.
struct StepForm {
  Value dz = kNone;
  std::array<Value, 3> tangents{kNone, kNone, kNone};  ///< kTangentX, kTangentY and kError
};

struct DeepStep {
  Expression expression;       ///< expanded; its graph holds all the nodes named here
  std::vector<Value> nodes{};  ///< those that the expression itself needs, in order
  bool is_holomorphic = true;
  /// Tangents of the step by kZ, kC and kZPrev along the real axis, and unless the step is
  /// holomorphic along the imaginary one.
  std::array<std::array<Value, 2>, 3> jacobian{};
  StepForm plain{}, careful{}, direct{};
  /// z comes first, and those that only the careful form needs last. A real one takes one number
  /// in the tables, and any other two.
  std::vector<Value> slots{};
  int plain_numbers = 0, all_numbers = 0;
};

struct DeepFormula {
  /// `may_overflow` says that the step which leaves the bailout circle may overflow |z|².
  DeepFormula(Dynamics its_dynamics, bool may_overflow);

  [[nodiscard]] int phases() const { return static_cast<int>(dynamics.steps.size()); }

  Dynamics dynamics;
  /// Rebasing keeps a hybrid of powers and folds free of glitches, and it needs only the plain
  /// form. In any other formula, each point follows an estimate of its own rounding error.
  bool is_checked;
  bool uses_previous;
  bool keeps_previous;  ///< also for smoothing, or in case of overflow
  /// Of the flattest critical point that is to be expected: f grows from there as this power.
  double power;
  std::vector<DeepStep> steps;  ///< one for each phase, and then the start
  int row_numbers = 0;          ///< the most that any step's plain slots take
  int all_numbers = 0;
};

}  // namespace esc
