#include "base/parallel.hpp"

#include <tbb/parallel_for.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include "base/check.hpp"
#include "base/error.hpp"

namespace esc {
namespace {

void run_stage(const PipelineStage& stage, std::int64_t item) {
  if (stage.order == Order::any) return stage.run(item);
  // Every later item waits for this one, so its thread must take on no other item's work while it
  // waits for a loop of its own.
  tbb::this_task_arena::isolate([&] { stage.run(item); });
}

}  // namespace

int thread_count() { return tbb::this_task_arena::max_concurrency(); }

void for_each_index(std::int64_t count, const std::function<void(std::int64_t)>& body) {
  if (count == 1) return body(0);
  tbb::task_group_context group;
  tbb::parallel_for(std::int64_t{0}, count, body, tbb::simple_partitioner(), group);
  if (group.is_group_execution_cancelled()) throw Cancelled();
}

void run_pipeline(std::int64_t count, std::int64_t in_flight,
                  const std::vector<PipelineStage>& stages) {
  ESCAPADE_CHECK(stages.size() >= 2 && stages.front().order == Order::in_order &&
                 stages.back().order == Order::in_order);
  using Item = std::int64_t;
  using Mode = tbb::filter_mode;
  Item started = 0;
  Item finished = 0;
  const auto start = [&](tbb::flow_control& flow) {
    if (started >= count) {
      flow.stop();
      return count;
    }
    run_stage(stages.front(), started);
    return started++;
  };
  auto chain = tbb::make_filter<void, Item>(Mode::serial_in_order, start);
  for (std::size_t k = 1; k + 1 < stages.size(); ++k) {
    const Mode mode = stages[k].order == Order::in_order ? Mode::serial_in_order : Mode::parallel;
    chain = chain & tbb::make_filter<Item, Item>(mode, [&stages, k](Item item) {
              run_stage(stages[k], item);
              return item;
            });
  }
  const auto finish = [&](Item item) {
    run_stage(stages.back(), item);
    ++finished;
  };
  tbb::parallel_pipeline(static_cast<std::size_t>(in_flight),
                         chain & tbb::make_filter<Item, void>(Mode::serial_in_order, finish));
  if (finished < count) throw Cancelled();
}

}  // namespace esc
