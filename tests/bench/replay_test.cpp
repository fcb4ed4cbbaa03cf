// The simulation of many cores, on graphs whose answers can be worked out by hand.
#include "../../bench/simulation/replay.hpp"

#include <sstream>
#include <stdexcept>

#include "support/catch.hpp"

namespace esc::simulation {
namespace {

double seconds(const std::vector<Task>& tasks, int cores) { return replay(tasks, cores).seconds; }

Task outside(double length, std::vector<std::size_t> after) {
  return {length, std::move(after), false, false};
}

TEST_CASE("a replayed loop follows Amdahl's law, in whole tasks") {
  std::vector<Task> tasks{{2}};
  Task end{3};
  for (std::size_t k = 1; k <= 12; ++k) {
    tasks.push_back({1, {0}});
    end.after.push_back(k);
  }
  tasks.push_back(end);
  CHECK(seconds(tasks, 1) == 2 + 12 + 3);
  CHECK(seconds(tasks, 4) == 2 + 3 + 3);
  CHECK(seconds(tasks, 5) == 2 + 3 + 3);
  CHECK(seconds(tasks, 192) == 2 + 1 + 3);
}

TEST_CASE("a replayed pipeline is held back by its writer, or by its items in flight") {
  const auto pipeline = [](std::size_t in_flight) {
    std::vector<Task> tasks;
    for (std::size_t item = 0; item < 10; ++item) {
      Task make{4};
      if (item >= in_flight) make.after.push_back(2 * (item - in_flight) + 1);
      Task write{1, {2 * item}};
      if (item > 0) write.after.push_back(2 * item - 1);
      tasks.insert(tasks.end(), {make, write});
    }
    return tasks;
  };
  CHECK(seconds(pipeline(10), 64) == 4 + 10);
  CHECK(seconds(pipeline(2), 64) == 5 * 5 + 1);
  CHECK(seconds(pipeline(1), 64) == 10 * 5);
}

TEST_CASE("another process shares the cores, and a thread that waits for it does nothing else") {
  const std::vector<Task> shared{{1}, outside(1, {}), outside(4, {})};
  CHECK(seconds(shared, 1) == 6);
  CHECK(seconds(shared, 2) == 1.5 + 3);
  CHECK(seconds(shared, 3) == 4);

  // One thread of two waits from 1 to 11, so the other has to do both of the last tasks.
  const std::vector<Task> waiting{
      {1, {}, true, false}, outside(10, {0}), {0, {0, 1}, false, true}, {6, {0}}, {6, {0}}};
  CHECK(seconds(waiting, 2) == 13);
}

TEST_CASE("a trace is read in any order, and refused unless it is whole") {
  const auto read = [](const char* text) {
    std::istringstream in(text);
    return read_trace(in);
  };
  CHECK(seconds(read("2 1 1 1 0 1\n0 5e-1 1 1\n1 2 0 0\n"), 2) == 3);
  for (const char* text : {"1 1 1 1\n", "0 1 1 1 0\n", "0 1 1\n", "0 1 1 1 x\n"}) {
    CHECK_THROWS_AS(read(text), std::runtime_error);
  }
}

}  // namespace
}  // namespace esc::simulation
