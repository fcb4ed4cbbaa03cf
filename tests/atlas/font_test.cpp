#include "image/font.hpp"

#include <filesystem>
#include <numeric>

#include "image/font_file.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

Mask written(const Font& font, const std::string& text) {
  Mask mask(0, 0, 40, 40);
  font.draw(text, 5, 30, 21, mask);
  return mask;
}

double ink_in_row(const Mask& mask, std::int64_t y) {
  const auto row = mask.ink.begin() + y * mask.width;
  return std::accumulate(row, row + mask.width, 0.0);
}

TEST_CASE("digits stand on the baseline, as high as was asked, and have one width") {
  for (const Font& font : {Font::from_system(), Font::built_in()}) {
    const Mask seven = written(font, "7");
    CHECK(ink_in_row(seven, 8) < 0.1);
    CHECK(ink_in_row(seven, 9) > 8);
    CHECK(ink_in_row(seven, 29) > 1);
    CHECK(ink_in_row(seven, 30) < 0.1);
    CHECK(font.width("111", 10) == font.width("808", 10));
    for (const char* sign : {"×", "−"}) {
      CHECK(font.width(sign, 1) < 1.5);
      CHECK((written(font, sign).ink != written(font, "?").ink));
    }
  }
}

TEST_CASE("a font that is missing or damaged is named, or passed over for a sound one") {
  const TempDir dir;
  const auto search = [&] { return refusal([&] { Font::from_folders({dir.path(), "/absent"}); }); };
  CHECK_THAT(search(),
             ContainsSubstring("fonts-dejavu-core") && ContainsSubstring("ESCAPADE_FONT"));
  write_file(dir / "DejaVuSans.ttf", "<html>");
  CHECK_THAT(search(), ContainsSubstring("DejaVuSans.ttf is no TrueType"));
  const std::string font = read_file(find_font_files(system_font_folders()).at(0));
  for (const std::size_t size : {std::size_t{5}, std::size_t{100}, font.size() - 8}) {
    write_file(dir / "DejaVuSans.ttf", font.substr(0, size));
    CHECK_THAT(search(), ContainsSubstring("cut short"));
  }
  std::filesystem::create_directory(dir / "below");
  write_file(dir / "below/Arial.ttf", font);
  CHECK(search() == "accepted");
}

TEST_CASE("an atlas is captioned even without a font") {
  const TempDir dir;
  auto command = escapade_command(words("atlas --julia 0,0 --size 400x300 --max-iter 20 -o ."));
  command.insert(command.begin(), {"env", "ESCAPADE_FONT=absent.ttf"});
  const Outcome outcome = run(command, {.directory = dir.path()});
  REQUIRE(outcome.status == 0);
  CHECK_THAT(outcome.err, ContainsSubstring("built-in letters: cannot read absent.ttf"));
  const DecodedPng disc = read_png(dir / "julia_0+0i.png");
  int lettering = 0;
  for (int k = 280 * 400; k < 300 * 400; ++k)
    lettering += disc.at(k % 400, k / 400, 1) > 150 ? 1 : 0;
  CHECK(lettering > 100);
}

}  // namespace
}  // namespace esc::test
