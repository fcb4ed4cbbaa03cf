// Times workloads on each instruction set and thread count.
#pragma once

#include <vector>

#include "base/control.hpp"
#include "bench/results.hpp"
#include "bench/workload.hpp"

namespace esc::bench {

struct Plan {
  std::vector<Isa> isas;  ///< the last is also run on more than one thread
  int threads = 1;        ///< the most
  int rounds = 11;
  double slice = 0.06;  ///< seconds for one row in one round
  bool quick = false;   ///< whole posters on the last instruction set only
};

/// Gives rows, and judges their noise; the rest of the results is the caller's. Throws RunError for
/// a wrong result, and Cancelled.
Results measure(const std::vector<Workload>& workloads, const Plan& plan, const Control& control);

}  // namespace esc::bench
