// Runs the fuzz targets without a fuzzer, so that they and their seeds stay in working order.
#include <filesystem>
#include <random>

#include "fuzz/targets.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace esc::test {

TEST_CASE("each fuzz target accepts its seeds, and withstands small changes to them") {
  std::mt19937 random(11);
  for (const fuzz::Target& target : fuzz::targets()) {
    int refused = 0;
    for (const std::string& seed : target.seeds()) {
      CAPTURE(target.name, seed);
      CHECK(target.run(seed));
      for (int trial = 0; trial < 40; ++trial) {
        std::string changed = seed;
        changed.replace(random() % seed.size(), random() % 3, random() % 3,
                        seed[random() % seed.size()]);
        CAPTURE(changed);
        refused += target.run(changed) ? 0 : 1;
      }
    }
    CAPTURE(target.name);
    CHECK(refused > 0);
  }
}

TEST_CASE("the inputs that a fuzzer found to break a target no longer do") {
  int replayed = 0;
  for (const fuzz::Target& target : fuzz::targets()) {
    for (const auto& file : std::filesystem::directory_iterator(fixture("fuzz"))) {
      if (!file.path().filename().string().starts_with(target.name)) continue;
      CAPTURE(file.path());
      CHECK_NOTHROW(target.run(read_file(file.path())));
      ++replayed;
    }
  }
  CHECK(replayed > 0);
}

}  // namespace esc::test
