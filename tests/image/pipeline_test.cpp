// The order that a pipeline promises, and how it fails.
#include <atomic>
#include <numeric>
#include <vector>

#include "base/cpu.hpp"
#include "base/parallel.hpp"
#include "support/catch.hpp"

namespace esc::test {
namespace {

TEST_CASE("a pipeline keeps its items in order, and few in flight") {
  constexpr std::int64_t kItems = 500;
  constexpr std::int64_t kInFlight = 5;
  std::vector<std::int64_t> places(kInFlight);
  std::vector<std::int64_t> results;
  with_threads(8, [&] {
    run_pipeline(
        kItems, kInFlight,
        {{Order::in_order, [&](std::int64_t k) { places[k % kInFlight] = k; }},
         {Order::any, [&](std::int64_t k) { ++places[k % kInFlight]; }},
         {Order::in_order, [&](std::int64_t k) { results.push_back(places[k % kInFlight]); }}});
  });
  std::vector<std::int64_t> expected(kItems);
  std::iota(expected.begin(), expected.end(), 1);
  CHECK(results == expected);
}

TEST_CASE("a failure is the one reported, and no loop that it cuts short seems to have finished") {
  std::atomic<int> cut_short = 0;
  const auto nothing = [](std::int64_t /*item*/) {};
  const auto work = [&](std::int64_t item) {
    if (item == 20) fail("item 20");
    std::atomic<int> done = 0;
    for_each_index(500, [&](std::int64_t /*index*/) { ++done; });
    if (done != 500) ++cut_short;
  };
  const auto run = [&] {
    run_pipeline(100, 16,
                 {{Order::in_order, nothing}, {Order::any, work}, {Order::in_order, nothing}});
  };
  for (int trial = 0; trial < 10; ++trial) CHECK_THROWS_WITH(with_threads(8, run), "item 20");
  CHECK(cut_short == 0);
}

}  // namespace
}  // namespace esc::test
