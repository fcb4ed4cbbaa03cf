// Stands in for base/parallel.cpp, which is compiled once more under other names to do the work.
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "base/parallel.hpp"
#include "recorder.hpp"

namespace esc {

using simulation::begin_task;
using simulation::end_task;

void unrecorded_loop(std::int64_t count, const std::function<void(std::int64_t)>& body);
void unrecorded_pipeline(std::int64_t count, std::int64_t in_flight,
                         const std::vector<PipelineStage>& stages);

void for_each_index(std::int64_t count, const std::function<void(std::int64_t)>& body) {
  if (count <= 1) return unrecorded_loop(count, body);
  const std::size_t caller = end_task();
  std::vector<std::size_t> ends(count);
  unrecorded_loop(count, [&](std::int64_t index) {
    begin_task({caller});
    body(index);
    ends[index] = end_task();
  });
  begin_task(std::move(ends));
}

void run_pipeline(std::int64_t count, std::int64_t in_flight,
                  const std::vector<PipelineStage>& stages) {
  const std::size_t caller = end_task();
  // The latest task of each place for an item, and of each stage that is in order.
  std::vector<std::size_t> of_item(in_flight, caller);
  std::vector<std::size_t> of_stage(stages.size(), caller);
  std::vector<PipelineStage> recorded = stages;
  for (std::size_t k = 0; k < stages.size(); ++k) {
    recorded[k].run = [&, k](std::int64_t item) {
      const bool in_order = stages[k].order == Order::in_order;
      std::size_t& latest = of_item[item % in_flight];
      begin_task({latest, in_order ? of_stage[k] : latest});
      stages[k].run(item);
      latest = end_task();
      if (in_order) of_stage[k] = latest;
    };
  }
  unrecorded_pipeline(count, in_flight, recorded);
  begin_task({of_stage.back()});
}

}  // namespace esc
