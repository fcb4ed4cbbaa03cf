#include <tbb/task_arena.h>
#include <unistd.h>

#include <algorithm>

#include "base/output_file.hpp"
#include "base/text.hpp"
#include "bench/comparison.hpp"
#include "bench/measure.hpp"
#include "bench/results_file.hpp"
#include "bench/suite.hpp"
#include "bench/summary.hpp"
#include "bench/tables.hpp"
#include "cli/command.hpp"
#include "cli/output_checks.hpp"

namespace esc::cli {
namespace {

bool prints_to_terminal() { return ::isatty(STDOUT_FILENO) != 0; }

void show(const bench::Results& results, const Arguments& arguments) {
  if (!prints_to_terminal()) return print(table_of(results));
  if (arguments.has("full") || !results.score)
    return print(table_of(results) + bench::table_legend());
  print(summary_of(results));
  if (!arguments.has("json")) {
    note(arguments, "\nAdd --full for every figure, or --json FILE to keep them for --compare.");
  }
}

void compare(const Arguments& arguments, const Control& control) {
  for (const char* name : {"quick", "full", "json", "csv", "only", "isa", "threads"}) {
    if (arguments.has(name))
      refuse("--compare reads saved results and runs nothing; leave out --{}", name);
  }
  const std::vector<std::string> paths = arguments.values("compare");
  if (paths.size() < 2)
    refuse("--compare needs two or more files, each from `escapade bench --json FILE`");
  const std::string chart = arguments.value("svg").value_or("comparison.svg");
  if (lower(chart).ends_with(".json"))
    refuse("--svg names the chart to write; give {} to --compare", chart);
  check_extension(chart, Content::svg);
  for (const std::string& path : paths) {
    if (!is_stream(chart) && same_file(path, chart))
      refuse("{} holds results to compare; name another file with --svg", chart);
  }
  std::vector<bench::Results> runs(paths.size());
  std::ranges::transform(paths, runs.begin(), bench::read_results);
  const bench::Comparison comparison = bench::compare(paths, runs);
  write_atomically(chart, to_svg(comparison));
  if (chart != "-") {
    print(table_of(comparison));
    if (prints_to_terminal()) print(verdicts_on(runs));
    note(arguments, "chart: " + chart);
  }
  for (const std::string& caveat : comparison.caveats) {
    control.warn(caveat + ", so the ratios compare programs as well as CPUs; to compare CPUs " +
                 "alone, run the same archive on both machines");
  }
}

void run_bench(const Arguments& arguments, const Control& control) {
  if (arguments.has("compare")) return compare(arguments, control);
  if (arguments.has("svg"))
    refuse("--svg names the chart of a comparison; add --compare A.json B.json");
  const auto json = arguments.value("json");
  const auto csv = arguments.value("csv");
  if (json && csv && (json == csv || (!is_stream(*json) && same_file(*json, *csv))))
    refuse("--json and --csv both name {}; give each its own file", *json);
  for (const auto& [path, content] : {std::pair{json, Content::json}, {csv, Content::csv}}) {
    if (!path) continue;
    check_writable(*path);
    check_extension(*path, content);
  }

  bench::Plan plan{supported_isas(), tbb::this_task_arena::max_concurrency()};
  if (arguments.isa() != Isa::automatic) plan.isas = {arguments.isa()};
  if (arguments.has("quick")) plan = {plan.isas, plan.threads, 3, 0.01, true};
  std::vector<bench::Workload> workloads = bench::suite();
  const std::vector<std::string> only = arguments.values("only");
  std::erase_if(workloads, [&](const bench::Workload& workload) {
    return !only.empty() && std::ranges::count(only, workload.name) == 0;
  });

  bench::Results results = bench::measure(workloads, plan, control);
  results.suite = bench::kSuiteVersion;
  results.quick = plan.quick;
  results.machine = bench::this_machine(plan.threads);
  if (only.empty()) results.score = results.score_on(plan.threads);
  if (json) write_atomically(*json, to_json(results));
  if (csv) write_atomically(*csv, to_csv(results));
  const bool shown = json != "-" && csv != "-";
  if (shown) show(results, arguments);
  // Whoever has redirected the results should hear of it too.
  if (results.noisy && !(shown && prints_to_terminal())) control.warn(bench::kNoisyNote);
}

}  // namespace

Command bench_command() {
  return {
      .name = "bench",
      .summary = "Measure this CPU's throughput, or compare saved results",
      .positionals = {},
      .options =
          {{"quick", "", "take seconds instead of a minute, for rougher figures"},
           {"full", "", "on a terminal, print every figure in place of the summary"},
           {"json", "FILE", "save the results, for --compare; - is standard output"},
           {"csv", "FILE", "save the table, for a spreadsheet"},
           {"only",
            "NAME",
            "run these workloads alone, with no score",
            {"home", "seahorse", "spiral", "interior", "formula", "deep", "color", "png", "poster"},
            0,
            true},
           {"compare",
            "FILE",
            "print the ratios of saved results to the first, and draw a chart",
            {},
            0,
            true},
           {"svg", "FILE", "where --compare draws its chart (default comparison.svg)", {}, 'o'},
           threads_option(),
           isa_option(),
           quiet_option()},
      .examples = {{"measure this machine and keep the results", "escapade bench --json mine.json"},
                   {"compare two machines", "escapade bench --compare mine.json theirs.json"}},
      .run = run_bench,
  };
}

}  // namespace esc::cli
