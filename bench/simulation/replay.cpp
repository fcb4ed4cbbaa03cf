// Two schedulers are modelled. The program's threads steal work, as TBB's do: the tasks that a
// thread makes ready go to its own queue, where it takes the newest, and a thread with none takes
// the oldest from another that it picks at random. The operating system shares the cores equally
// among all that run, ffmpeg's tasks included. So everything that runs advances at one rate, and a
// single clock of CPU time, `served`, tells which task ends next.
#include "replay.hpp"

#include <algorithm>
#include <deque>
#include <functional>
#include <queue>
#include <random>
#include <ranges>
#include <sstream>
#include <stdexcept>
#include <string>
#include <utility>

namespace esc::simulation {
namespace {

class Machine {
 public:
  Machine(const std::vector<Task>& tasks, int cores)
      : tasks_(tasks),
        cores_(cores),
        followers_(tasks.size()),
        waiting_for_(tasks.size()),
        thread_of_(tasks.size()),
        queues_(cores),
        random_(tasks.size()) {
    for (int thread = 0; thread < cores; ++thread) idle_.push_back(thread);
    for (std::size_t task = 0; task < tasks.size(); ++task) {
      waiting_for_[task] = tasks[task].after.size();
      for (const std::size_t earlier : tasks[task].after) followers_[earlier].push_back(task);
      if (tasks[task].after.empty()) make_ready(task, 0);
    }
  }

  Replay run() {
    Replay result;
    for (employ_idle_threads(); !running_.empty(); employ_idle_threads()) {
      const auto [end, task] = running_.top();
      const auto count = static_cast<int>(running_.size());
      result.loads.push_back({result.seconds, std::min(count, cores_)});
      result.seconds += (end - served_) * std::max(1.0, static_cast<double>(count) / cores_);
      served_ = end;
      running_.pop();
      finish(task);
    }
    return result;
  }

 private:
  void start(std::size_t task, int thread) {
    thread_of_[task] = thread;
    running_.emplace(served_ + tasks_[task].seconds, task);
  }

  void make_ready(std::size_t task, int thread) {
    const Task& ready = tasks_[task];
    if (!ready.takes_thread)
      return start(task, ready.after.empty() ? 0 : thread_of_[ready.after[0]]);
    queues_[thread].push_back(task);
    ++queued_;
  }

  void finish(std::size_t task) {
    const int thread = thread_of_[task];
    // The one that was recorded first is queued last, so that the thread goes on with it.
    for (const std::size_t next : std::views::reverse(followers_[task])) {
      if (--waiting_for_[next] == 0) make_ready(next, thread);
    }
    if (tasks_[task].frees_thread) idle_.push_back(thread);
  }

  void employ_idle_threads() {
    for (; queued_ > 0 && !idle_.empty(); --queued_, idle_.pop_back()) {
      const int thread = idle_.back();
      if (!queues_[thread].empty()) {
        start(queues_[thread].back(), thread);
        queues_[thread].pop_back();
        continue;
      }
      std::size_t victim = thread;
      while (queues_[victim].empty()) victim = random_() % queues_.size();
      start(queues_[victim].front(), thread);
      queues_[victim].pop_front();
    }
  }

  using Ending = std::pair<double, std::size_t>;

  const std::vector<Task>& tasks_;
  int cores_;
  std::vector<std::vector<std::size_t>> followers_;
  std::vector<std::size_t> waiting_for_;
  std::vector<int> thread_of_;
  std::vector<std::deque<std::size_t>> queues_;
  std::size_t queued_ = 0;
  std::vector<int> idle_;
  std::priority_queue<Ending, std::vector<Ending>, std::greater<>> running_;
  double served_ = 0;
  std::minstd_rand random_;  ///< seeded by the trace, so that a replay can be repeated
};

}  // namespace

std::vector<Task> read_trace(std::istream& in) {
  std::vector<Task> tasks;
  std::size_t lines = 0;
  for (std::string line; std::getline(in, line);) {
    std::istringstream words(line);
    std::size_t number = 0;
    Task task;
    words >> number >> task.seconds >> task.takes_thread >> task.frees_thread;
    bool sound = !words.fail();
    for (std::size_t earlier = 0; words >> earlier;) {
      sound = sound && earlier < number;
      task.after.push_back(earlier);
    }
    if (!sound || !words.eof()) throw std::runtime_error("a trace can't have the line: " + line);
    tasks.resize(std::max(tasks.size(), number + 1));
    tasks[number] = std::move(task);
    ++lines;
  }
  if (lines != tasks.size()) throw std::runtime_error("tasks are missing from the trace");
  return tasks;
}

Replay replay(const std::vector<Task>& tasks, int cores) { return Machine(tasks, cores).run(); }

}  // namespace esc::simulation
