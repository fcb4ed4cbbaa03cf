// Flags as a shell, a word processor or a web page hands them over.
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

/// Standard output of a command that must succeed.
std::string output_of(const std::string& line, const std::string& folder = "") {
  const Outcome outcome = run_escapade(words(line), {folder});
  INFO(line << '\n' << outcome.err);
  REQUIRE(outcome.status == 0);
  return outcome.out;
}

}  // namespace

TEST_CASE("a value that the shell split at a space is shown in quotes") {
  for (const auto& [line, remedy] : std::vector<std::pair<std::string, std::string>>{
           {"info --center -0.75, 0.1", "--center '-0.75, 0.1'"},
           {"info home --center=-0.75, -0.1 --aa 2", "--center '-0.75, -0.1'"},
           {"info --julia -0.8 + 0.156i", "--julia '-0.8 + 0.156i'"},
           {"info --size A4 landscape", "--size 'A4 landscape'"},
           {"info --max-iter 1 000 000", "--max-iter '1 000 000'"},
           {"info --formula z^2 + c", "--formula 'z^2 + c'"},
           {"info --aa 2 missing.kfr", "neither a file nor a preset"}}) {
    const Outcome outcome = run_escapade(words(line));
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, ContainsSubstring(remedy));
  }
  const TempDir dir;
  write_file(dir / "1", "Zoom: 7");
  CHECK(output_of("info --aa 2 1", dir.path()) == output_of("info 1 --aa 2", dir.path()));
}

TEST_CASE("a flag may begin with the dash that a word processor makes of two") {
  CHECK(output_of("info \u2014zoom 2 \u2013\u2013rotate=5 \u200E--flip") ==
        output_of("info --zoom 2 --rotate 5 --flip"));
}

TEST_CASE("the flags of zoom take units and typographic signs") {
  const std::string film = "zoom --zoom 100 --size 16x10 --max-iter 30 -o - ";
  CHECK(
      output_of(film + "--duration 1s --fps 3fps --spin \u221290° --from-zoom 10¹× --hold 1sec") ==
      output_of(film + "--duration 1 --fps 3 --spin -90 --from-zoom 10 --hold 1"));
}

TEST_CASE("ln is log") {
  const std::string picture = "render --size 16x10 --max-iter 30 --span 4 -o - --formula ";
  CHECK(output_of(picture + "ln(z)*z²+c") == output_of(picture + "log(z)*z^2+c"));
}

TEST_CASE("--formula opens a file whose own formula is refused") {
  const TempDir dir;
  write_file(dir / "a.kfr", "Re: -1\nFractalType: 14\n");
  CHECK(run_escapade({"info", dir / "a.kfr"}).status == 2);
  CHECK_THAT(output_of("info a.kfr --formula z^3+c", dir.path()),
             ContainsSubstring("--formula 'z^3+c' --start 0"));
}

}  // namespace esc::test
