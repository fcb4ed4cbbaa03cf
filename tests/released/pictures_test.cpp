// The same flags keep drawing the same picture. A folder of fixtures holds what a release drew, and
// the commands that it was given.
#include <cmath>
#include <cstring>
#include <filesystem>

#include "base/text.hpp"
#include "kernel/isa.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

/// Another C library may round a colour the other way, and nothing more.
void check_png(const std::string& drawn, const std::string& released) {
  const DecodedPng found = read_png(drawn);
  const DecodedPng expected = read_png(released);
  REQUIRE(std::tuple(found.width, found.height, found.depth, found.pixels_per_metre) ==
          std::tuple(expected.width, expected.height, expected.depth, expected.pixels_per_metre));
  int largest = 0;
  std::size_t unlike = 0;
  for (std::size_t k = 0; k < found.samples.size(); ++k) {
    largest = std::max(largest, std::abs(found.samples[k] - expected.samples[k]));
    unlike += found.samples[k] != expected.samples[k] ? 1 : 0;
  }
  CHECK(largest <= 1);
  CHECK(unlike <= found.samples.size() / 100);
}

void check_npy(const std::string& drawn, const std::string& released) {
  const std::string found = read_file(drawn);
  const std::string expected = read_file(released);
  const std::size_t header = expected.find('\n') + 1;
  REQUIRE(found.size() == expected.size());
  REQUIRE(found.substr(0, header) == expected.substr(0, header));
  const bool whole = expected.find("<i8") < header;
  int unlike = 0;
  for (std::size_t at = header; at < found.size(); at += 8) {
    if (found.compare(at, 8, expected, at, 8) == 0) continue;
    double a = 0;
    double b = 0;
    std::memcpy(&a, &found[at], 8);
    std::memcpy(&b, &expected[at], 8);
    unlike += !whole && std::abs(a - b) <= 1e-6 * std::abs(b) ? 0 : 1;
  }
  CHECK(unlike == 0);
}

TEST_CASE("commands draw what release 1.0.0 drew for them") {
  const std::filesystem::path released = fixture("pictures-1.0");
  const TempDir dir;
  const std::string commands = read_file(released / "commands.txt");
  for (const std::string_view line : words_of(commands, "\n")) {
    if (line.starts_with('#')) continue;
    std::vector<std::string> command = words(line);
    if (!has_fma(resolve_isa(Isa::automatic))) command.insert(command.end(), {"--isa", "scalar"});
    const Outcome outcome = run_escapade(command, {dir.path()});
    CAPTURE(line, outcome.err);
    CHECK(outcome.status == 0);
    CHECK_THAT(outcome.err, !ContainsSubstring("warning"));
  }
  std::size_t compared = 0;
  for (const auto& file : std::filesystem::directory_iterator(released)) {
    const std::string name = file.path().filename();
    if (name == "commands.txt") continue;
    CAPTURE(name);
    (name.ends_with(".npy") ? check_npy : check_png)(dir / name, file.path());
    ++compared;
  }
  CHECK(compared == dir.names().size());
}

}  // namespace
}  // namespace esc::test
