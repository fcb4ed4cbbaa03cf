#include "bench/summary.hpp"

#include "base/text.hpp"
#include "bench/results_file.hpp"
#include "bench/tables.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace esc::test {
namespace {

/// A quiet machine whose every row makes 10 Mpx/s a thread, before the loss of efficiency.
bench::Results machine_with(double roof_share, double computing, double drawing) {
  bench::Results results = bench::read_results(fixture("bench-v1.json"));
  results.noisy = false;
  results.machine.threads = results.machine.cores = 16;
  for (bench::Row& row : results.rows) {
    row.roof_share = roof_share;
    row.pixels_per_second = row.isa == "scalar" ? 1e6 : 1e7;
    if (row.threads == 1) continue;
    row.threads = 16;
    row.efficiency = row.workload == "poster" ? drawing : computing;
    row.pixels_per_second *= 16 * *row.efficiency;
  }
  return results;
}

TEST_CASE("the summary has the score on one thread and on all") {
  const std::string text = summary_of(machine_with(1, 0.5, 0.5));
  CHECK_THAT(text, ContainsSubstring("one thread    16 threads\n"
                                     "score                   10.0          80.0"));
  CHECK(lines_of(text).size() < 20);
}

TEST_CASE("the summary names what limits the CPU") {
  CHECK_THAT(summary_of(machine_with(1.1, 0.99, 0.95)),
             ContainsSubstring("One thread: its vector units") &&
                 ContainsSubstring("the number of cores. 16 threads compute 15.8 times"));
  CHECK_THAT(summary_of(machine_with(0.6, 0.55, 0.55)),
             ContainsSubstring("only 60% of the peak") &&
                 ContainsSubstring("sharing the processor. 16 threads compute only 8.8 times"));
  CHECK_THAT(summary_of(machine_with(1, 1, 0.5)),
             ContainsSubstring("All threads: memory") && ContainsSubstring("only 8.0 times"));
}

TEST_CASE("the summary says when cores were left out") {
  bench::Results results = machine_with(1, 1, 1);
  CHECK_THAT(summary_of(results), !ContainsSubstring("Only"));
  std::erase_if(results.rows, [](const bench::Row& row) { return row.threads > 1; });
  results.machine.threads = 1;
  CHECK_THAT(summary_of(results), ContainsSubstring("Only 1 of the 16 logical cores") &&
                                      !ContainsSubstring("All threads"));
}

TEST_CASE("a noisy run says so, and its table still ends with the score") {
  bench::Results results = bench::read_results(fixture("bench-v1.json"));
  results.noisy = false;
  const std::string quiet = table_of(results);
  CHECK(quiet == read_file(fixture("bench-v1.txt")));
  CHECK_THAT(summary_of(results), !ContainsSubstring("noisy"));

  results.noisy = true;
  CHECK(table_of(results) ==
        replace_all(quiet, "\nscore:", fmt::format("\nnoisy: {}\nscore:", bench::kNoisyNote)));
  CHECK_THAT(summary_of(results), ContainsSubstring("too noisy") && !ContainsSubstring("limits"));
}

TEST_CASE("a verdict compares the scores that both runs have") {
  std::vector runs{machine_with(1, 1, 1), machine_with(1, 0.5, 0.5)};
  for (bench::Results& run : runs) run.score = run.score_on(16);
  CHECK(verdicts_on(runs) ==
        "\n[2] scores 0.50 times as much as [1] on all threads, and 1.00 on one.\n");
  std::erase_if(runs[1].rows, [](const bench::Row& row) { return row.threads == 1; });
  CHECK(verdicts_on(runs).empty());
}

}  // namespace
}  // namespace esc::test
