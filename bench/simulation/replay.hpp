// Works out how long a recorded run would take on a machine with more cores.
#pragma once

#include <istream>
#include <vector>

#include "trace.hpp"

namespace esc::simulation {

/// Throws std::runtime_error for a malformed line, a missing task, or one that follows a later one.
std::vector<Task> read_trace(std::istream& in);

struct Replay {
  double seconds = 0;
  /// The cores in use from each moment on, to show where they stand idle.
  struct Load {
    double from;
    int cores;
  };
  std::vector<Load> loads{};
};

/// With as many threads as cores.
Replay replay(const std::vector<Task>& tasks, int cores);

}  // namespace esc::simulation
