// The two shapes of parallel work that stills and films are made of: loops and pipelines. Both run
// in the calling thread's TBB arena, and may be nested. bench/cores records the tasks that pass
// through here, so work that calls TBB itself is missing from its simulation.
//
// The first exception ends the work, and is rethrown. Work that is cut short because something
// around it failed throws Cancelled, so a call that returns has always done everything.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

namespace esc {

/// The threads of the calling arena.
int thread_count();

/// Calls `body` with each number from 0 to before `count`, each as a task of its own.
void for_each_index(std::int64_t count, const std::function<void(std::int64_t)>& body);

enum class Order {
  in_order,  ///< one item at a time, by rising number
  any,       ///< any number of items at once
};

struct PipelineStage {
  Order order;
  std::function<void(std::int64_t item)> run;
};

/// Passes each number from 0 to before `count` through all the stages, of which the first and the
/// last must be in order. An item starts only when the one `in_flight` before it has finished, so
/// its state can be kept at `item % in_flight`.
void run_pipeline(std::int64_t count, std::int64_t in_flight,
                  const std::vector<PipelineStage>& stages);

}  // namespace esc
