// Usage: replay CORES UNSEEN_SECONDS <TRACE
// Prints the seconds that the run would take, its CPU seconds, and the percentage of the cores that
// are busy in each tenth of it. UNSEEN_SECONDS are added at the end, on one core.
#include <algorithm>
#include <cstdio>
#include <exception>
#include <iostream>
#include <stdexcept>
#include <string>

#include "replay.hpp"

int main(int argc, char** argv) try {
  using namespace esc::simulation;
  const int cores = argc == 3 ? std::stoi(argv[1]) : 0;
  if (cores < 1) throw std::runtime_error("usage: replay CORES UNSEEN_SECONDS <TRACE");
  std::ios::sync_with_stdio(false);
  std::vector<Task> tasks = read_trace(std::cin);
  if (tasks.empty()) throw std::runtime_error("the trace is empty");
  tasks.push_back({std::max(0.0, std::stod(argv[2])), {tasks.size() - 1}});
  double work = 0;
  for (const Task& task : tasks) work += task.seconds;

  const auto [seconds, loads] = replay(tasks, cores);
  std::printf("%.4f %.4f", seconds, work);
  for (int tenth = 0; tenth < 10; ++tenth) {
    double busy = 0;
    for (std::size_t k = 0; k < loads.size(); ++k) {
      const double from = std::max(loads[k].from, seconds * tenth / 10);
      const double to =
          std::min(k + 1 < loads.size() ? loads[k + 1].from : seconds, seconds * (tenth + 1) / 10);
      busy += std::max(0.0, to - from) * loads[k].cores;
    }
    std::printf(" %.0f", 1000 * busy / seconds / cores);
  }
  std::printf("\n");
  return 0;
} catch (const std::exception& error) {
  std::cerr << "replay: " << error.what() << '\n';
  return 2;
}
