// Timeline files, and the flags of `zoom` that choose a film's keys.
#include "zoom/timeline.hpp"

#include <cmath>
#include <filesystem>

#include "base/text.hpp"
#include "import/load_scene.hpp"
#include "scene/scene_toml.hpp"
#include "support/catch.hpp"
#include "support/scenes.hpp"
#include "zoom/film_checks.hpp"
#include "zoom/film_plan.hpp"

namespace esc::test {
namespace {

Film film_from(const std::string& text, const FilmRequest& request = {.fps = 10},
               const Settings& flags = {}) {
  const TempDir dir;
  write_file(dir / "t.toml", text);
  return plan_film(read_timeline(dir / "t.toml", {}, flags, {}).keys, request, {});
}

std::string version_1() { return read_file(fixture("timeline-v1.toml")); }

TEST_CASE("a timeline of version 1 has its keys at their times") {
  const Film film = film_from(version_1());
  CHECK(film.moving_frames == 70);
  CHECK(film.frames() == 75);
  for (const auto& [frame, position] :
       {std::pair{0, 0.0}, {10, 0.0}, {15, 0.25}, {30, 1.0}, {69, 2.0}, {74, 2.0}})
    CHECK(film.position_of(frame) == position);
  // It sets out gently, and arrives at full speed.
  CHECK(film.position_of(31) - 1 < 0.1 / 39);
  CHECK(2 - film.position_of(68) > 1.0 / 39);

  const Scene middle = film.scene_at(0.5);
  CHECK(middle.fractal.julia == DecimalComplex{"-0.7", "0.256"});
  CHECK(middle.fractal.params.at("k") == "0.1");
  CHECK(middle.color.palette.name == "glacier");
  // The stretch stays put in the plane as the view turns, so the last move is pure zoom.
  CHECK(film.scene.view.stretch == Stretch{2, -80});
  CHECK((!film.passages[0].place && film.passages[1].place));
}

TEST_CASE("a timeline reads the same however it is saved or spelt") {
  const auto clean = film_from(version_1()).description();
  CHECK(film_from(as_windows_text(version_1())).description() == clean);
  std::string spelt = replace_all(version_1(), "max-iter", "fractal.MAX_ITER");
  spelt = replace_all(replace_all(spelt, "[[key]]", "[[Key]]"), "hold = 0.5", "Hold = \"0,5 s\"");
  CHECK(film_from(replace_all(spelt, "version = 1", "")).description() == clean);
}

TEST_CASE("a duration scales a timeline, and sound times only one that has no times") {
  const Film scaled = film_from(version_1(), {.duration = 14, .fps = 10});
  CHECK((scaled.moving_frames == 140 && scaled.position_of(60) == 1));
  const FilmRequest sound{.sound_seconds = 20, .fps = 10, .hold = 2};
  CHECK(film_from(version_1(), sound).moving_frames == 70);
  CHECK(film_from("[[key]]\n[[key]]\nzoom = 9", sound).frames() == 200);
  const Film back = film_from(version_1(), {.fps = 10, .reverse = true});
  CHECK((back.frames() == 75 && back.position_of(4) == 2 && back.position_of(64) == 0));
}

TEST_CASE("flags override every key's colours, and only start its place") {
  const Film film = film_from("[[key]]\nlighting = 0.1\n[[key]]\nlighting = 0.9\nzoom = 8", {},
                              {{"lighting", "0.5"}, {"zoom", "2"}, {"size", "8x6"}});
  for (const double position : {0.0, 1.0}) CHECK(film.scene_at(position).color.lighting == 0.5);
  CHECK((std::abs(film.depth_at(0) - 1) < 1e-9 && std::abs(film.depth_at(1) - 3) < 1e-9));
  CHECK(film.scene.image.width == 8);
}

TEST_CASE("settings above the first key hold for keys that name a scene") {
  CHECK(film_from("power = 3\n[[key]]\n[[key]]\nscene = 'seahorse'").scene.fractal.power == 3);
}

TEST_CASE("a timeline's mistakes are named with their line") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"[[key]]\n[[key]]\nzoon = 3", "line 3: there is no setting 'zoon'; did you mean 'zoom'?"},
      {"[[key]]\n[[key]]\nrotate = 1\nzoom = -3", "line 4: zoom:"},
      {"[[key]]\n[[key]]\n\nzoom = 1,5", "line 4:"},
      {"[[key]]\n[[key]]\nlook = 'ink'", "line 3: look can't change during a film"},
      {"[[key]]\nhold = 5\n[[key]]\ntime = 4", "line 4: this key must come later than 5 s"},
      {"[[key]]\n[[key]]\ntime = 4\nduration = 4", "line 4: duration: a key has a time or"},
      {"[[key]]\n[[key]]\ntime = '-0:04'", "line 3: time:"},
      {"[[key]]\ntime = 2\n[[key]]", "line 2: time: the first key is at time 0"},
      {"[[key]]\nease = true\n[[key]]", "line 2: ease: no move leads to the first key"},
      {"[[key]]\n[[key]]\nease = 'softly'", "line 3: ease:"},
      {"[[key]]\n[[key]]\ntime = 0.001\n[[key]]", "line 3: the move to this key takes less than"},
      {"[[key]]\n[[key]]\nscene = 'absent.kfr'", "line 3:"},
      {"[[key]]\n[[key]]\njulia = '0,1'", "line 3 is a Julia set, and"},
      {"hold = 1\n[[key]]\n[[key]]", "line 1: 'hold' belongs to a key"},
      {"fps = 60\n[[key]]\n[[key]]", "line 1: a timeline has no fps; give --fps"},
      {"[[keys]]\nzoom = 1\n[[keys]]",
       "line 2: there is no setting 'keys.0.zoom'; each key begins"},
      {"version = 2\n[[key]]\n[[key]]", "line 1: this timeline has format version 2"},
      {"[[key]]\nzoom = 1", "has one key"},
      {"", "has no keys"},
  };
  for (const auto& each : cases) {
    CAPTURE(each.first);
    CHECK_THAT(refusal([&] { film_from(each.first); }), ContainsSubstring(each.second));
  }
}

TEST_CASE("a timeline names files from its own folder, and no output replaces them") {
  const TempDir dir;
  std::filesystem::create_directory(dir / "in");
  write_file(dir / "in/end.toml", to_toml(scene_with("center=-0.75,0.1 zoom=50")));
  write_file(dir / "in/reds.map", "255 0 0\n99 0 0\n");
  write_file(dir / "in/t.toml",
             "size = '16x10'\npalette = 'reds.map'\n[[key]]\n[[key]]\nscene = 'end.toml'\n");
  const std::string film = "zoom --timeline in/t.toml --frames 2 ";
  succeed(words(film + "--save-scene last.toml -o %d.png"), dir);
  const Scene last = load_scene(dir / "1.png");
  CHECK((last.view.zoom == "50" && last.image.width == 16 && last.color.palette.stops.size() == 2));
  CHECK(load_scene(dir / "last.toml") == last);
  for (const char* input : {"in/t.toml", "in/end.toml"})
    CHECK(refuses(words(film + "--save-scene " + input), dir, "is an input of this film"));
  CHECK(refuses(words(film + "--from home -o -"), dir, "--from contradicts --timeline"));
  CHECK(refuses(words(film + "--from-zoom 2 -o -"), dir, "--from-zoom contradicts"));
}

TEST_CASE("with --from, flags that name a place are the last scene's alone") {
  const TempDir dir;
  succeed(words("zoom --from julia-spirals --julia 0.3,0.02 --lighting 0.3 --size 16x10 --frames 2 "
                "-o %d.png"),
          dir);
  const Scene first = load_scene(dir / "0.png"), last = load_scene(dir / "1.png");
  CHECK(first.fractal == load_scene("julia-spirals").fractal);
  CHECK(last.fractal.julia == DecimalComplex{"0.3", "0.02"});
  CHECK((first.color.lighting == 0.3 && last.color.lighting == 0.3));

  succeed(words("zoom --from julia-spirals --formula z^2+c+k*zprev --param k=0.1 --size 16x10 "
                "--frames 1 -o %d.png"),
          dir);
  succeed(words("zoom --from 0.png --param k=0.3 --frames 3 -o k%d.png"), dir);
  CHECK(load_scene(dir / "k1.png").fractal.params.at("k") == "0.2");
}

TEST_CASE("a timeline's film resumes and merges, but not with another timeline's",
          "[minutes-if-sanitized]") {
  const TempDir dir;
  write_file(dir / "t.toml", version_1());
  write_file(dir / "u.toml", replace_all(version_1(), "param.k = 0\n", "param.k = 0.1\n"));
  const std::string film = " --fps 3 --look ink --aa 1 --motion-blur 0.5 --method fast -o ";
  succeed(words("zoom --timeline t.toml" + film + "whole/%d.png"), dir);
  for (const char* shard : {"3/3", "1/3"})
    succeed(words("zoom --timeline t.toml" + film + "parts/%d.png --shard " + shard), dir);
  CHECK(refuses(words("zoom --timeline u.toml" + film + "parts/%d.png --resume"), dir,
                "checksum of the keys"));
  CHECK(says(succeed(words("zoom --timeline t.toml" + film + "parts/%d.png --resume"), dir).err,
             "15 resumed"));
  for (int k = 0; k < 23; ++k)
    CHECK((read_file(dir / fmt::format("parts/{}.png", k)) ==
           read_file(dir / fmt::format("whole/{}.png", k))));

  succeed(words("zoom --timeline t.toml --fps 3 --shard 1/2 -o 1.mp4"), dir);
  succeed(words("zoom --timeline t.toml --fps 3 --shard 2/2 -o 2.mp4"), dir);
  succeed(words("merge 1.mp4 2.mp4 -o a.mp4"), dir);
  check_times(dir / "a.mp4", 23, 3);
}

}  // namespace
}  // namespace esc::test
