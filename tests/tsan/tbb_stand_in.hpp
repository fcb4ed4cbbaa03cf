// The few calls of oneTBB that Escapade makes, on plain threads, for ThreadSanitizer's build alone.
//
// The real library is not instrumented, so the tool can't see its locks and reports every handover
// of work as a race. Here it sees exactly the order that TBB promises: a task begins after the call
// that made it and ends before that call returns, and a serial filter takes one item at a time.
// Tasks are dealt to the threads in turn, so neighbours always meet on different threads.
#pragma once

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <future>
#include <mutex>
#include <type_traits>
#include <vector>

namespace tbb {

namespace info {
/// The same on every machine, so that one with a single core finds the same races.
inline int default_concurrency() { return 3; }
}  // namespace info

namespace stand_in {

inline thread_local int arena_threads = info::default_concurrency();

/// Runs `work(0)` here and the others on new threads. Waits for all, then rethrows a failure.
inline void fork_and_join(std::size_t count, const std::function<void(std::size_t)>& work) {
  std::vector<std::future<void>> others;
  for (std::size_t k = 1; k < count; ++k) {
    others.push_back(std::async(std::launch::async, [&work, k, threads = arena_threads] {
      arena_threads = threads;
      work(k);
    }));
  }
  if (count > 0) work(0);
  for (auto& other : others) other.get();
}

}  // namespace stand_in

namespace this_task_arena {
inline int max_concurrency() { return stand_in::arena_threads; }
/// No thread here takes other work while it waits.
inline void isolate(const std::function<void()>& work) { work(); }
}  // namespace this_task_arena

class task_arena {
 public:
  explicit task_arena(int threads) : threads_(threads) {}

  void execute(const std::function<void()>& work) const {
    struct Restore {
      int outer = stand_in::arena_threads;
      ~Restore() { stand_in::arena_threads = outer; }
    } const restore;
    stand_in::arena_threads = threads_;
    work();
  }

 private:
  int threads_;
};

/// There is no pool for it to limit.
struct global_control {
  enum parameter { max_allowed_parallelism, thread_stack_size };
  global_control(parameter /*which*/, std::size_t /*value*/) {}
  static std::size_t active_value(parameter /*which*/) { return std::size_t{4} << 20U; }
};

/// A loop here is cut short only by a failure of its own.
struct task_group_context {
  static bool is_group_execution_cancelled() { return false; }
};

struct simple_partitioner {};

template <class Index, class Body>
void parallel_for(Index first, Index last, const Body& body, simple_partitioner /*how*/ = {}) {
  const auto tasks = static_cast<std::size_t>(std::max(first, last) - first);
  const auto threads = std::min<std::size_t>(tasks, stand_in::arena_threads);
  // Relaxed, so that it orders nothing.
  std::atomic<bool> failed = false;
  stand_in::fork_and_join(threads, [&](std::size_t thread) {
    try {
      for (auto k = thread; k < tasks && !failed.load(std::memory_order_relaxed); k += threads) {
        body(static_cast<Index>(first + static_cast<Index>(k)));
      }
    } catch (...) {
      failed.store(true, std::memory_order_relaxed);
      throw;
    }
  });
}

template <class Index, class Body>
void parallel_for(Index first, Index last, const Body& body, simple_partitioner how,
                  task_group_context& /*group*/) {
  parallel_for(first, last, body, how);
}

template <class... Tasks>
void parallel_invoke(const Tasks&... tasks) {
  const std::vector<std::function<void()>> all{tasks...};
  parallel_for(std::size_t{0}, all.size(), [&](std::size_t k) { all[k](); });
}

enum class filter_mode { parallel, serial_in_order };

struct flow_control {
  bool stopped = false;
  void stop() { stopped = true; }
};

namespace stand_in {

/// Lets items through one at a time, in the order of their numbers.
class Turnstile {
 public:
  /// Returns false, without doing the work, once it is closed.
  bool pass(std::size_t item, const std::function<void()>& work) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return closed_ || next_ == item; });
    if (closed_) return false;
    work();
    ++next_;
    changed_.notify_all();
    return true;
  }

  void close() {
    const std::lock_guard lock(mutex_);
    closed_ = true;
    changed_.notify_all();
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::size_t next_ = 0;
  bool closed_ = false;
};

/// Items are numbers, as they are in all of Escapade's pipelines.
struct Filter {
  filter_mode mode;
  std::function<void(std::int64_t& item, flow_control& flow)> body;
};

using Chain = std::vector<Filter>;

inline Chain operator&(Chain left, const Chain& right) {
  left.insert(left.end(), right.begin(), right.end());
  return left;
}

}  // namespace stand_in

template <class In, class Out, class Body>
stand_in::Chain make_filter(filter_mode mode, const Body& body) {
  return {{mode, [body](std::int64_t& item, [[maybe_unused]] flow_control& flow) {
             if constexpr (std::is_void_v<In>) {
               item = body(flow);
             } else if constexpr (std::is_void_v<Out>) {
               body(item);
             } else {
               item = body(item);
             }
           }}};
}

/// The first filter and the last must be serial.
inline void parallel_pipeline(std::size_t tokens, const stand_in::Chain& chain) {
  const auto threads = std::min<std::size_t>(tokens, stand_in::arena_threads);
  flow_control flow;
  std::vector<stand_in::Turnstile> turnstiles(chain.size());
  const auto carry = [&](std::size_t number) {
    std::int64_t item = 0;
    bool stopped = true;
    turnstiles[0].pass(number, [&] {
      if (!flow.stopped) chain[0].body(item, flow);
      stopped = flow.stopped;
    });
    for (std::size_t k = 1; k < chain.size() && !stopped; ++k) {
      const auto work = [&] { chain[k].body(item, flow); };
      if (chain[k].mode == filter_mode::parallel) {
        work();
      } else {
        stopped = !turnstiles[k].pass(number, work);
      }
    }
    return !stopped;
  };
  stand_in::fork_and_join(threads, [&](std::size_t thread) {
    try {
      for (std::size_t number = thread; carry(number);) number += threads;
    } catch (...) {
      for (stand_in::Turnstile& turnstile : turnstiles) turnstile.close();
      throw;
    }
  });
}

}  // namespace tbb
