#include <cstdlib>

#include "base/check.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "differential/comparison.hpp"
#include "scene/values.hpp"
#include "support/catch.hpp"

namespace esc::test {
namespace {

Findings compare_scenes(SceneMaker make, std::int64_t first, std::int64_t count) {
  Findings findings;
  for (std::int64_t seed = first; seed < first + count; ++seed)
    findings.add(compare_scene(make, seed));
  return findings;
}

TEST_CASE("random scenes agree with a plain MPFR loop") {
  // The builds with checks are sanitized too, and many times slower.
  const int scenes = kChecks ? 100 : 600;
  Findings findings = compare_scenes(random_scene, 0, scenes);
  INFO(join(findings.faults, "\n"));
  CHECK(findings.faults.empty());

  auto& tally = findings.tally;
  CHECK(tally["scenes with detail"] > scenes / 2);
  for (const std::string kind :
       {"partly inside", "deep", "beyond 1e-308", "Julia", "power over 16"}) {
    CAPTURE(kind);
    CHECK(tally["scenes with detail, " + kind] >= scenes / 100);
  }
  CHECK(tally["samples that differ, and are not settled"] < tally["samples"] / 5);
}

TEST_CASE("deep views of random expressions agree with a plain MPC loop") {
  const int scenes = kChecks ? 30 : 70;
  Findings findings = compare_scenes(random_typed_scene, 100, scenes);
  INFO(join(findings.faults, "\n"));
  CHECK(findings.faults.empty());
  CHECK(findings.tally["scenes with detail, deep"] >= scenes / 4);
  CHECK(findings.tally["samples that differ, and are not settled"] < findings.tally["samples"] / 5);
}

TEST_CASE("the scenes that once differed from the MPFR loop agree with it") {
  for (const int seed : {1671, 3817, 3963, 4265, 10952, 19618}) {
    const Findings findings = compare_scene(random_scene, seed);
    INFO(join(findings.faults, "\n"));
    CHECK(findings.faults.empty());
  }
}

// tools/differential runs this, and adds up the tallies.
TEST_CASE("a given range of random scenes agrees with a plain MPFR loop", "[.][long]") {
  const auto number = [](const char* variable) {
    const char* text = std::getenv(variable);
    REQUIRE(text != nullptr);
    return parse_integer(text, 0, kMaxIterations);
  };
  const SceneMaker make = std::getenv("TYPED") != nullptr ? random_typed_scene : random_scene;
  Findings findings = compare_scenes(make, number("FIRST_SEED"), number("SCENES"));
  findings.tally["faults"] = std::ssize(findings.faults);
  for (const auto& [kind, count] : findings.tally) fmt::print("tally\t{}\t{}\n", count, kind);
  for (const std::string& fault : findings.faults) fmt::print("{}\n", fault);
  CHECK(findings.faults.empty());
}

}  // namespace
}  // namespace esc::test
