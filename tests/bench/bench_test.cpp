#include <algorithm>
#include <cmath>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "bench/comparison.hpp"
#include "bench/count_workloads.hpp"
#include "bench/measure.hpp"
#include "bench/results_file.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/plain_loops.hpp"
#include "support/process.hpp"
#include "support/scenes.hpp"
#include "support/terminal.hpp"

namespace esc::test {
namespace {

bool contains(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

// This takes minutes, and is run when a suite is made. Every run of the benchmark then holds the
// kernels, the scalar ones too, to these sums.
TEST_CASE("the checksums are a plain loop's", "[.][checksums]") {
  REQUIRE(!bench::kernel_scenes().empty());
  for (const bench::KernelScene& scene : bench::kernel_scenes()) {
    for (const bool fused : {true, false}) {
      CAPTURE(scene.name, fused);
      std::uint64_t sum = 0;
      std::uint32_t pixel = 0;
      for (const std::int64_t count : plain_counts(scene.scene(), fused))
        sum += bench::count_checksum(pixel++, static_cast<std::int32_t>(count));
      CHECK(sum == (fused ? scene.fused : scene.unfused));
    }
  }
}

TEST_CASE("a wrong count fails instead of scoring") {
  bench::KernelScene scene = bench::kernel_scenes()[1];
  CHECK_NOTHROW(bench::kernel_workload(scene).prepare(resolve_isa(Isa::automatic))(0));
  scene.max_iter = "2000";  // changes just a few pixels
  CHECK_THROWS_AS(bench::kernel_workload(scene).prepare(resolve_isa(Isa::automatic)), RunError);
}

TEST_CASE("uneven rounds are called noisy") {
  const auto prepare = [](Isa) -> bench::Unit {
    // Each round begins at another unit.
    return [](std::int64_t number) {
      return bench::Work{0, std::pow(2.0, static_cast<double>(number))};
    };
  };
  const bench::Plan plan{{Isa::scalar}, 1, 5, 1e-12};
  CHECK(bench::measure({{"erratic", "", bench::Kind::serial, prepare}}, plan, {}).noisy);
}

TEST_CASE("some workloads alone give no score") {
  const Outcome outcome =
      run_escapade(words("bench --quick --isa scalar --only formula color png"));
  CHECK(outcome.status == 0);
  CHECK(contains(outcome.out, "formula f64   scalar"));
  CHECK(!contains(outcome.out, "score"));
  CHECK(!contains(outcome.out, "interquartile"));
}

TEST_CASE("a terminal gets the table with a legend") {
  Terminal terminal;
  run_escapade(words("bench --quick --full --isa scalar --only formula"),
               {.out = terminal.descriptor()});
  CHECK(contains(terminal.shown(), "formula f64   scalar"));
  CHECK(contains(terminal.shown(), "interquartile"));
}

TEST_CASE("a quick run covers every workload and instruction set", "[minutes-if-sanitized]") {
  const TempDir dir;
  Terminal terminal;
  const Outcome outcome = run_escapade(words("bench --quick --threads 2 --json r.json --csv r.csv"),
                                       {.directory = dir.path(), .out = terminal.descriptor()});
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
  const bench::Results results = bench::read_results(dir / "r.json");
  CHECK(results.rows.size() == 10 * (supported_isas().size() + 1) + 4);
  CHECK(lines_of(read_file(dir / "r.csv")).size() == results.rows.size() + 1);
  CHECK(contains(terminal.shown(), results.machine.cpu));
  CHECK(contains(terminal.shown(), fmt::format("{:.1f}   higher", results.score.value_or(0))));
  CHECK(contains(terminal.shown(), "too noisy") == results.noisy);
  CHECK(contains(results.machine.flags, "-ffp-contract=off"));
  double product = 1;
  for (const bench::Row& row : results.best_rows()) product *= row.pixels_per_second / 1e6;
  CHECK(results.score.value_or(0) == Approx(std::pow(product, 1.0 / 12)));
  // Every pixel of the interior scene runs its 2,000 iterations.
  const auto interior = std::ranges::find(results.rows, "interior", &bench::Row::workload);
  CHECK(interior->iterations_per_second.value_or(0) / interior->pixels_per_second == Approx(2000));
}

TEST_CASE("version 1 results open whole") {
  const bench::Results results = bench::read_results(fixture("bench-v1.json"));
  CHECK(nlohmann::json::parse(to_json(results)) ==
        nlohmann::json::parse(read_file(fixture("bench-v1.json"))));
  const TempDir dir;
  write_file(dir / "windows.json", as_windows_text(to_json(results)));
  CHECK(bench::read_results(dir / "windows.json") == results);
}

TEST_CASE("comparisons give ratios and a chart, within one suite version") {
  const TempDir dir;
  bench::Results results = bench::read_results(fixture("bench-v1.json"));
  write_file(dir / "a.json", to_json(results));
  for (bench::Row& row : results.rows) row.pixels_per_second *= 2.5;
  results.machine.cpu = "<script>&\x1b[2J";
  write_file(dir / "b.json", to_json(results));
  const Outcome outcome = run_escapade(words("bench --compare a.json b.json"), {dir.path()});
  CHECK(contains(outcome.out, "1.00x    2.50x"));
  CHECK(!contains(outcome.out, "\x1b"));
  CHECK(contains(read_file(dir / "comparison.svg"), "&lt;script&gt;&amp;"));

  results.suite = 2;
  write_file(dir / "b.json", to_json(results));
  const Outcome refused = run_escapade(words("bench --compare a.json b.json"), {dir.path()});
  CHECK(refused.status == 2);
  CHECK(contains(refused.err, "suite version"));
}

TEST_CASE("a comparison warns when the programs differ") {
  const TempDir dir;
  const auto warnings = [&](std::string bench::Machine::*field) {
    bench::Results results = bench::read_results(fixture("bench-v1.json"));
    write_file(dir / "a.json", to_json(results));
    results.machine.*field = "other";
    write_file(dir / "b.json", to_json(results));
    const Outcome outcome = run_escapade(words("bench --compare a.json b.json -q"), {dir.path()});
    CHECK(outcome.status == 0);
    CHECK(contains(read_file(dir / "comparison.svg"), "different") == !outcome.err.empty());
    return outcome.err;
  };
  CHECK(warnings(&bench::Machine::cpu).empty());
  CHECK(contains(warnings(&bench::Machine::program), "different releases ('1.0.0' and 'other')"));
  CHECK(contains(warnings(&bench::Machine::compiler), "different compilers ('GNU 12.2.0' and"));
  CHECK(contains(warnings(&bench::Machine::flags), "different flags"));
}

TEST_CASE("the shipped results are whole, quiet runs of this suite") {
  int files = 0;
  for (const auto& file :
       std::filesystem::directory_iterator(ESCAPADE_SOURCE_DIR "/docs/results")) {
    CAPTURE(file.path());
    const bench::Results results = bench::read_results(file.path());
    CHECK((results.suite == bench::kSuiteVersion && !results.quick && !results.noisy));
    CHECK(results.score.value_or(0) == Approx(results.score_on(results.machine.threads)));
    CHECK(contains(read_file(ESCAPADE_SOURCE_DIR "/docs/benchmark.md"), file.path().filename()));
    ++files;
  }
  CHECK(files > 0);
}

TEST_CASE("other files are refused by name") {
  const TempDir dir;
  const std::string good = read_file(fixture("bench-v1.json"));
  for (const std::string& text :
       {std::string(), std::string("[1]"), good.substr(0, 500), std::string(100000, '['),
        replace_all(good, "\"isa\"", "\"is\"")}) {
    write_file(dir / "x.json", text);
    CHECK(contains(refusal([&] { bench::read_results(dir / "x.json"); }),
                   "x.json is not a benchmark result"));
  }
  write_file(dir / "x.json", replace_all(good, "\"version\": 1", "\"version\": 2"));
  CHECK(contains(refusal([&] { bench::read_results(dir / "x.json"); }), "newer"));
}

}  // namespace
}  // namespace esc::test
