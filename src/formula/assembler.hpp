// The compiler's back end. It gives the nodes of a real graph registers, and lists their
// instructions.
#pragma once

#include <vector>

#include "formula/program.hpp"
#include "formula/real_graph.hpp"

namespace esc {

/// What a routine must do.
struct RoutineGoal {
  struct Store {
    int home;  ///< a register
    Value value;
  };

  std::vector<Store> stores;  ///< made all at once
  Value test = kNone;
};

/// Takes a goal for each Routine; those of kInvariants and kBareRun are found here. `map` must be
/// complete up to `first_invariant`.
Program assemble(const RealGraph& graph, std::vector<RoutineGoal> goals, const RegisterMap& map);

/// Makes each goal a routine as it stands, and moves nothing out of it. `map` must be complete up
/// to `first_constant`. The first `inputs` constants are left for the kernel to set.
Program assemble_each(const RealGraph& graph, std::vector<RoutineGoal> goals,
                      const RegisterMap& map, int inputs);

}  // namespace esc
