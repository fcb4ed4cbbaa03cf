// What is done to a film's light: levelling, dissolves, motion blur, captions and 16 bits.
#include <algorithm>
#include <cmath>

#include "color/srgb.hpp"
#include "support/catch.hpp"
#include "support/scenes.hpp"
#include "zoom/drawn_films.hpp"
#include "zoom/film_checks.hpp"

namespace esc::test {
namespace {

double largest_jump(const std::vector<Pixels>& frames) {
  double largest = 0;
  for (std::size_t k = 1; k < frames.size(); ++k) {
    for (int c = 0; c < 3; ++c)
      largest = std::max(largest, std::abs(mean_of(frames[k], c) - mean_of(frames[k - 1], c)));
  }
  return largest;
}

TEST_CASE("under a look, no frame's brightness jumps, even on the way to black",
          "[minutes-under-tsan]") {
  for (const Settings& settings :
       std::vector<Settings>{{{"look", "auto"}},
                             {{"look", "ink"}, {"center", "-0.75,0.02"}, {"zoom", "300"}},
                             {{"look", "glow"}, {"center", "-0.2,0"}}}) {
    Scene scene = seahorse(settings);
    apply_settings(scene, {{"size", "32x18"}, {"max-iter", "300"}, {"aa", "1"}});
    const Film film = plan_film(scene, {.frames = 12, .method = Method::exact}, {});
    std::vector<Pixels> stills;
    stills.reserve(12);
    for (int k = 0; k < 12; ++k) stills.push_back(rendered(film.scene_at(film.position_of(k))));
    CHECK(largest_jump(stills) > 10);
    CHECK(largest_jump(frames_of(film)) < 6);
    CHECK(largest_jump(frames_of(plan_film(scene, {.frames = 12, .method = Method::fast}, {}))) <
          6);
  }
}

TEST_CASE("a shard far into a film levels its frames as the whole film does",
          "[minutes-if-sanitized]") {
  const Scene scene = seahorse(
      {{"look", "auto"}, {"aa", "1"}, {"size", "16x10"}, {"max-iter", "99"}, {"zoom", "99"}});
  const Film film = plan_film(scene, {.frames = 260, .spin = 90, .method = Method::fast}, {});
  const auto late = frames_of(film, 203);
  CHECK(std::equal(late.begin(), late.end(), frames_of(film).begin() + 203));
}

TEST_CASE("a film that will flash says so first, and how to mend it", "[minutes-if-sanitized]") {
  const TempDir dir;
  const auto warnings = [&](const std::string& flags) {
    return succeed(zoom(words("--size 16x10 --zoom 4 --frames 40 -o - " + flags)), dir).err;
  };
  for (const char* flags : {"--cycle 17", "--cycle 17 --dry-run"}) {
    const std::string said = warnings(flags);
    CHECK((says(said, "this film will flash") && says(said, "--look auto") &&
           says(said, "less --cycle")));
  }
  CHECK(!says(warnings("--cycle 0.1"), "flash"));
  CHECK(says(warnings("--cycle 17 --map m --dry-run"), "this film will flash"));

  // A short burst in a long film, of which only the end has slopes.
  write_file(dir / "t.toml",
             "zoom = 0.01\n[[key]]\n[[key]]\ntime = 600\njulia = 'none'\ncenter = '1,1'\n"
             "[[key]]\nduration = 1\npalette-offset = 13\n[[key]]\ncenter = '9,9'\nrelief = 1\n");
  CHECK(says(
      succeed(words("zoom --timeline t.toml --size 16x10 --aa 2 --max-iter 9 --dry-run"), dir).err,
      "will flash"));
}

TEST_CASE("a slow film dissolves between paintings, and stays near its scenes") {
  const Scene scene =
      seahorse({{"relief", "1"}, {"outline", "0.5"}, {"size", "64x36"}, {"zoom", "100"}});
  const Film film =
      plan_film(scene, {.from_zoom = "50", .frames = 20, .spin = 20, .method = Method::fast}, {});
  CHECK(film.paint_steps(film.passages[0]) == 2);
  const auto frames = frames_of(film);
  for (const int k : {0, 3, 10, 19})
    CHECK(gain_over_render(frames[k], film.scene_at(film.position_of(k))) > -0.5);
}

TEST_CASE("motion blur is the mean light of the moments that the shutter is open") {
  const Scene scene = seahorse({{"size", "64x36"}, {"zoom", "60"}, {"max-iter", "200"}});
  FilmRequest request{.from_zoom = "30", .frames = 3, .spin = 30, .motion_blur = 0.5};
  const Film film = plan_film(scene, request, {});
  constexpr int kMoments = 16;
  std::vector<double> light(blank(scene).size());
  for (int moment = 0; moment < kMoments; ++moment) {
    const Pixels still = rendered(film.scene_at(0.5 + 0.25 * (moment + 0.5) / kMoments), 2);
    for (std::size_t k = 0; k < light.size(); ++k)
      light[k] += srgb_to_linear(static_cast<int>(still[k]) / 255.0) / kMoments;
  }
  Pixels expected = blank(scene);
  for (std::size_t k = 0; k < light.size(); ++k)
    expected[k] = static_cast<std::byte>(std::lround(255 * linear_to_srgb(light[k])));

  for (const Method method : {Method::exact, Method::fast}) {
    request.method = method;
    request.motion_blur = 0.5;
    const auto blurred = frames_of(plan_film(scene, request, {}));
    request.motion_blur = 0;
    const auto sharp = frames_of(plan_film(scene, request, {}));
    CHECK(mean_square_error(blurred[1], expected) < mean_square_error(sharp[1], expected) / 8);
    CHECK((blurred[2] == sharp[2]));
  }
}

TEST_CASE("a pipe takes 16 bits, high byte first") {
  const TempDir dir;
  const std::string ppm = succeed(zoom(words("--frames 1 --depth 16 -o -")), dir).out;
  succeed(zoom(words("--frames 1 --depth 16 -o %d.png")), dir);
  std::string expected = "P6\n64 36\n65535\n";
  for (const std::uint16_t sample : read_png(dir / "0.png").samples)
    expected += {static_cast<char>(sample >> 8), static_cast<char>(sample)};
  CHECK((ppm == expected));
  CHECK(refuses(zoom(words("--codec hevc -o -")), dir, "--codec is for videos"));
}

TEST_CASE("a caption is on the lower half of every frame, and its font is needed at once") {
  const TempDir dir;
  const std::string film = "--size 160x90 --center 0,0 --from-zoom 99 --frames 2 -o -";
  const std::string plain = succeed(zoom(words(film)), dir).out;
  const std::string lettered = succeed(zoom(words(film + " --caption")), dir).out;
  const std::size_t half = plain.size() / 4;
  CHECK((lettered.substr(0, half) == plain.substr(0, half)));
  CHECK((lettered.substr(half, half) != plain.substr(half, half)));
  CHECK((lettered.substr(half, half) != lettered.substr(3 * half)));

  Words command = escapade_command(zoom(words("--caption -o f/%d.png")));
  command.insert(command.begin(), {"env", "ESCAPADE_FONT=absent.ttf"});
  const Outcome outcome = run(command, {.directory = dir.path()});
  CHECK((outcome.status == 2 && says(outcome.err, "absent.ttf") && dir.names().empty()));
}

TEST_CASE("a dry run estimates a film, refuses what the film would, and writes nothing",
          "[minutes-under-tsan]") {
  const TempDir dir;
  const std::string said = succeed(zoom(words("--frames 50 --map m --dry-run -o -")), dir).out;
  for (const char* line : {"frames:     50", "method:     fast",
                           "time: ", "memory: ", "file size:  346 kB", "B more", "disk: "})
    CHECK(says(said, line));
  CHECK(says(succeed(zoom(words("--from home --dry-run -o a.mov")), dir).out, "exact"));
  CHECK(
      refuses(zoom(words("--dry-run --audio absent.wav --frames 9 -o a.mp4")), dir, "absent.wav"));
  CHECK(dir.names().empty());
}

}  // namespace
}  // namespace esc::test
