// The tasks of one run of the program, as `recorded_escapade` writes them and `replay` reads them.
// A trace has one line for each task, in any order. The tasks are numbered from 0:
//
//     NUMBER SECONDS TAKES_THREAD FREES_THREAD [LOWER_NUMBER...]
#pragma once

#include <cstddef>
#include <vector>

namespace esc::simulation {

/// Work that runs on one core from start to end, once the tasks that it follows have ended.
///
/// Most tasks take one of the program's threads and then free it. One that ends by waiting for
/// ffmpeg keeps its thread, for the task that resumes there, which has it as the first that it
/// follows. ffmpeg's own tasks do neither.
struct Task {
  double seconds = 0;  ///< of CPU time
  std::vector<std::size_t> after{};
  bool takes_thread = true;
  bool frees_thread = true;
};

}  // namespace esc::simulation
