#include <cstdlib>

#include "base/text.hpp"
#include "differential/comparison.hpp"
#include "scene/values.hpp"
#include "support/catch.hpp"

namespace esc::test {
namespace {

Findings compare_scenes(std::int64_t first, std::int64_t count) {
  Findings findings;
  for (std::int64_t seed = first; seed < first + count; ++seed) findings.add(compare_scene(seed));
  return findings;
}

TEST_CASE("random scenes agree with a plain MPFR loop") {
  Findings findings = compare_scenes(0, 60);
  CHECK(join(findings.faults, "\n").empty());
}

// tools/differential runs this.
TEST_CASE("a given range of random scenes agrees with a plain MPFR loop", "[.][long]") {
  const auto number = [](const char* variable) {
    const char* text = std::getenv(variable);
    REQUIRE(text != nullptr);
    return parse_integer(text, 0, kMaxIterations);
  };
  const Findings findings = compare_scenes(number("FIRST_SEED"), number("SCENES"));
  for (const auto& [kind, count] : findings.tally) std::printf("%ld\t%s\n", count, kind.c_str());
  for (const std::string& fault : findings.faults) std::printf("%s\n", fault.c_str());
  CHECK(findings.faults.empty());
}

}  // namespace
}  // namespace esc::test
