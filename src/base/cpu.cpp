#include "base/cpu.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <mutex>
#include <optional>
#include <thread>

#include "base/control_groups.hpp"
#include "base/process_limits.hpp"

namespace esc {
namespace {

struct Grant {
  int threads = 1;
  bool has_new_workers = false;
};

/// TBB keeps its workers, so only those beyond the most that were ever granted need room. They get
/// at most half of what is left, as the work needs memory too, and ffmpeg needs threads.
Grant grant_threads(int wanted) {
  static std::mutex mutex;
  static int granted = 1;
  const std::lock_guard lock(mutex);
  if (wanted <= granted) return {wanted, false};
  const auto stack = tbb::global_control::active_value(tbb::global_control::thread_stack_size);
  int more = wanted - granted;
  const auto left = memory_left();
  if (left) {
    const std::uint64_t fitting =
        *left / 2 / (stack + heap_bytes_per_thread() + kScratchBytesPerThread);
    more = static_cast<int>(std::min<std::uint64_t>(more, fitting));
  }
  // A trial adds to every run's start, so it is made only where there is reason to doubt.
  const bool doubtful =
      left || has_low_process_limit() || wanted > tbb::info::default_concurrency();
  const int started = doubtful ? startable_threads(more, stack) : more;
  granted += started == more ? more : started / 2;
  return {granted, true};
}

/// TBB starts a worker when it first has work for it, by which time the room may be gone.
void start_workers(int threads) {
  using namespace std::chrono_literals;
  // The program around us may allow TBB fewer, and then the rest never come.
  const auto deadline = std::chrono::steady_clock::now() + 200ms;
  std::atomic<int> arrived = 0;
  const auto wait_for_the_rest = [&](int /*task*/) {
    ++arrived;
    while (arrived < threads && std::chrono::steady_clock::now() < deadline) {
      std::this_thread::sleep_for(100us);
    }
  };
  tbb::parallel_for(0, threads, wait_for_the_rest, tbb::simple_partitioner());
}

}  // namespace

int default_threads() {
  const double cpus = std::min(tbb::info::default_concurrency(), kMaxThreads);
  return static_cast<int>(std::min(cpus, std::ceil(cpu_quota().value_or(cpus))));
}

void with_threads(int threads, const std::function<void()>& work, const Control& control) {
  const int wanted = threads > 0 ? threads : tbb::this_task_arena::max_concurrency();
  const Grant grant = grant_threads(wanted);
  const bool fewer = grant.threads < wanted;
  if (fewer) {
    control.warn(
        fmt::format("using {} of {} threads, as the limits on memory or processes allow "
                    "no more (see ulimit -v and -u)",
                    grant.threads, wanted));
  }
  // The limit is process-wide and the lowest one wins, so it is lowered only of necessity.
  std::optional<tbb::global_control> limit;
  if (fewer || threads > tbb::info::default_concurrency()) {
    limit.emplace(tbb::global_control::max_allowed_parallelism, grant.threads);
  }
  const bool tight = fewer || memory_left();
  if (tight) throw_when_gmp_runs_out();
  const auto start_and_work = [&] {
    if (tight && grant.has_new_workers) start_workers(grant.threads);
    work();
  };
  if (threads == 0 && !fewer) return start_and_work();
  tbb::task_arena(grant.threads).execute(start_and_work);
}

}  // namespace esc
