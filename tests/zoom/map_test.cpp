// Saved maps: what they serve without iterating, how they grow, and how they are mended.
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <filesystem>
#include <map>
#include <random>

#include "base/text.hpp"
#include "support/catch.hpp"
#include "support/scenes.hpp"
#include "zoom/drawn_films.hpp"
#include "zoom/film_checks.hpp"
#include "zoom/kept_samples.hpp"
#include "zoom/packed_strip.hpp"

namespace esc::test {
namespace {

namespace fs = std::filesystem;
using Files = std::map<std::string, std::string>;

Files files_in(const std::string& folder) {
  Files files;
  for (const auto& entry : fs::recursive_directory_iterator(folder)) {
    if (entry.is_regular_file()) files[fs::relative(entry, folder)] = read_file(entry.path());
  }
  return files;
}

/// A short film on the map "m", to standard output.
Words dive(const std::string& flags) {
  return zoom(words("--from-zoom 10 --zoom 40 --max-iter 200 --frames 3 --map m -o - " + flags));
}

EscapeBuffer random_samples(int size, Tracking tracking, double lowest, double range) {
  std::mt19937 random(3);  // NOLINT(*-msc*)
  const auto share = [&] { return static_cast<float>(random() % 100000) / 100000; };
  EscapeBuffer samples(size, tracking);
  samples.size = size;
  for_each_channel(
      tracking, [&](auto* values) { std::generate_n(values, size, [&] { return -share(); }); },
      samples);
  for (int k = 0; k < size; ++k) {
    samples.count[k] = k % 7 < 2 ? -1 - k % 7 : lowest + std::floor(range * share());
    const float steepness = std::exp2(200 * share() - 100);
    samples.slope_x[k] *= steepness;
    samples.slope_y[k] *= -steepness;
  }
  return samples;
}

TEST_CASE("a strip keeps counts exactly, and the rest more finely than a picture shows") {
  const TempDir dir;
  for (const double range : {0.0, 254.0, 7e4, 5e9, 4e15}) {
    const Tracking tracking{true, Statistic::stripe, range == 254};
    const EscapeBuffer samples = random_samples(500, tracking, 4e15, range);
    const StripId id{7, 1, -3, samples.size};
    PackedStrip::write(dir / "a", id, {.has_statistic = true, .has_attractors = tracking.attractor},
                       samples);
    PackedStrip strip;
    CHECK(!strip.read(dir / "a", {8, 1, -3, samples.size}));
    REQUIRE(strip.read(dir / "a", id));
    EscapeBuffer out;
    strip.unpack({1, 2, 250, tracking, 4, std::int64_t{1} << 53}, out, 0);
    for (int k = 0; k < 250; ++k) {
      const int own = 2 * k + 1;
      REQUIRE(out.count[k] == samples.count[own]);
      if (tracking.attractor) REQUIRE(out.period[k] == samples.period[own]);
      if (out.count[k] < 0) continue;
      const float weight = 1 + samples.fraction[own];
      REQUIRE(std::abs(out.fraction[k] - samples.fraction[own]) < 1e-5);
      REQUIRE(std::abs(out.statistic[k] - std::lerp(samples.statistic_before[own],
                                                    samples.statistic[own], weight)) < 1e-5);
      REQUIRE(std::hypot(out.slope_x[k] / 4 - samples.slope_x[own],
                         out.slope_y[k] / 4 - samples.slope_y[own]) <
              1e-3F * std::hypot(samples.slope_x[own], samples.slope_y[own]));
    }
  }
}

TEST_CASE("samples that overflow into a file come back as they were, and their room is reused") {
  const Tracking tracking{true, Statistic::trap, true};
  KeptSamples kept(tracking, true);
  const EscapeBuffer large = random_samples(kMaxPoints, tracking, 0, 99);
  const KeptSamples::Block first = kept.keep(large);
  const std::uint64_t freed = *kept.keep(large).offset;
  CHECK(*kept.keep(random_samples(9, tracking, 5, 5)).offset == freed);
  EscapeBuffer out;
  kept.read(first, out);
  for_each_channel(
      tracking, [](const auto* a, const auto* b) { CHECK(std::equal(a, a + kMaxPoints, b)); },
      large, out);
}

TEST_CASE("frames from a saved map are as near to an antialiased render as a plain render is",
          "[minutes-under-tsan]") {
  const std::vector<Settings> cases{
      {{"lighting", "1"}, {"flip", "true"}, {"rotate", "25"}, {"stretch", "2,40"}},
      {{"center", "0,1"}, {"zoom", "1e330"}, {"coloring", "distance"}},
      {{"coloring", "stripe"}, {"aa", "2"}},
      {{"coloring", "trap"}},
      {{"coloring", "bands"}, {"bailout", "inf"}},
      {{"formula", "newton"}, {"center", "0,0"}, {"zoom", "4"}, {"max-iter", "60"}},
      {{"center", "-0.8,0.1"}, {"zoom", "8"}, {"interior", "multiplier"}},
  };
  for (const Settings& settings : cases) {
    const TempDir dir;
    Scene scene = seahorse({{"zoom", "200"}, {"max-iter", "1500"}, {"size", "64x36"}});
    apply_settings(scene, settings);
    const std::string start = scene.view.zoom == "1e330" ? "5e329" : "3";
    // The second size reads the first one's map at half its resolution.
    for (const char* size : {"64x36", "27x17"}) {
      apply_settings(scene, {{"size", size}});
      const Film film = plan_film(
          scene, {.from_zoom = start, .frames = 2, .spin = 50, .has_saved_map = true}, {});
      const auto frames = frames_of(film, 0, dir.path());
      CAPTURE(settings[0].second, size);
      for (int k = 0; k < 2; ++k) CHECK(gain_over_render(frames[k], film.scene_at(k)) > -0.5);
    }
    CHECK(dir.names().size() == 1);
  }
}

TEST_CASE("other colours, paces and smaller sizes iterate nothing", "[minutes-under-tsan]") {
  const TempDir dir;
  const Outcome first = succeed(dive("--size 256x144 --max-iter auto"), dir);
  const Files map = files_in(dir / "m");
  CHECK((succeed(dive("--size 256x144 --max-iter auto"), dir).out == first.out));
  for (const char* flags :
       {"--size 256x144 --palette glacier --spin 99", "--size 200x112 --ease --reverse --fps 60",
        "--size 128x72 --aa 2 --rotate 30 --flip", "--size 64x36 --look auto --motion-blur 1",
        "--size 61x61 --look silk", "--size 32x18 --coloring histogram --frames 30", "--size 9x5",
        "--size 40x16 --zoom 20 --from-zoom 12", "--size 16x28 --max-iter 50"}) {
    CAPTURE(flags);
    const std::string said = succeed(dive(std::string("--max-iter auto ") + flags), dir).err;
    CHECK((says(said, "no new samples") && !says(said, "warning")));
  }
  CHECK((files_in(dir / "m") == map));
}

TEST_CASE("a whole map needs no reference orbit", "[minutes-under-tsan]") {
  const TempDir dir;
  const std::string deep =
      "--center 0,1 --from-zoom 1e40 --zoom 2e40 --size 32x18 --max-iter auto ";
  succeed(dive(deep + "--stretch auto --reference first.reference"), dir);
  succeed(dive(deep + "--stretch auto --look auto --reference second.reference"), dir);
  CHECK(dir.names() == Words{"first.reference", "m"});
}

TEST_CASE("a deeper film adds only its own rings, and a higher limit completes the old",
          "[minutes-under-tsan]") {
  const TempDir dir, fresh;
  succeed(dive(""), dir);
  const Files shallow = files_in(dir / "m");
  const std::string deeper = succeed(dive("--zoom 400"), dir).out;
  CHECK(std::ranges::includes(files_in(dir / "m"), shallow));
  CHECK((deeper == succeed(dive("--zoom 400"), fresh).out));
  CHECK((files_in(dir / "m") == files_in(fresh / "m")));

  // In whole counts, so that the rounding of fractions is not compared.
  const std::string higher = "--coloring bands --max-iter 900";
  const std::string lower = succeed(dive("--coloring bands"), dir).out;
  fs::remove_all(fresh / "m");
  const std::string expected = succeed(dive(higher), fresh).out;
  CHECK((expected != lower));
  CHECK((succeed(dive(higher), dir).out == expected));
  CHECK((succeed(dive("--coloring bands"), dir).out == lower));
}

TEST_CASE("no film takes from a map what another needs", "[minutes-under-tsan]") {
  const TempDir dir;
  const auto film = [&](const std::string& flags) {
    return succeed(
        dive("--center -1.7499576837060935,0 --from-zoom 1e14 --zoom 1e14 --size 16x9 --frames 1 " +
             flags),
        dir);
  };
  film("--max-iter 400");
  CHECK(!says(film("--max-iter 20 --coloring stripe").err, "no new samples"));
  CHECK(says(film("--max-iter 400").err, "no new samples"));
  CHECK(!says(film("--max-iter 401").err, "no new samples"));
  CHECK(says(film("--max-iter 400 --coloring stripe").err, "no new samples"));

  const std::string log = "--map n --size 16x9 --max-iter auto --coloring log";
  const std::string before = succeed(dive(log), dir).out;
  succeed(dive("--map n --size 16x9 --max-iter auto --zoom 1e7"), dir);
  CHECK((succeed(dive(log), dir).out == before));
}

TEST_CASE("rings that doubles drew while they were small are redone for a deep film",
          "[minutes-under-tsan]") {
  const TempDir dir, fresh;
  const std::string place = "--center 0,1 --size 32x18 --coloring bands --from-zoom 1e11 --zoom ";
  succeed(dive(place + "2e11"), dir);
  const Files before = files_in(dir / "m");
  const std::string deep = place + "1e15 --frames 14";
  CHECK((succeed(dive(deep), dir).out == succeed(dive(deep), fresh).out));
  CHECK(!std::ranges::includes(files_in(dir / "m"), before));
}

TEST_CASE("a map of another place is refused, and a larger size or another colouring adds to it",
          "[minutes-under-tsan]") {
  const TempDir dir;
  succeed(dive(""), dir);
  const Files map = files_in(dir / "m");
  CHECK(refuses(dive("--center -0.74364388701,0.1318259042"), dir, "another place: its centre is"));
  CHECK(refuses(dive("--power 3"), dir, "another place: its formula"));
  CHECK(refuses(dive("--method exact"), dir, "uses no map"));
  CHECK(says(succeed(dive("--center -7.43643887e-1,0.131825904200"), dir).err, "no new samples"));
  CHECK((files_in(dir / "m") == map));
  CHECK(says(succeed(dive("--size 96x54"), dir).err, "is for a smaller size"));
  CHECK(says(succeed(dive("--coloring trap"), dir).err, "has another"));
  CHECK(std::ranges::includes(files_in(dir / "m"), map));
  write_file(dir / "file", "");
  CHECK(refuses(dive("--map file"), dir, "needs the name of a folder"));
}

TEST_CASE("a damaged map is mended") {
  const TempDir dir;
  const std::string film = succeed(dive(""), dir).out;
  const Files map = files_in(dir / "m");
  int count = 0;
  for (auto [name, bytes] : map) {
    const std::string path = dir / ("m/" + name);
    switch (count++ % 5) {
      case 0: bytes.resize(bytes.size() / 2); break;
      case 1: bytes[30] ^= 1; break;
      case 2: bytes = map.begin()->second; break;
      default: break;
    }
    write_file(path, name.ends_with("description") ? "escapade" : bytes);
  }
  CHECK((succeed(dive(""), dir).out == film));
  CHECK((files_in(dir / "m") == map));

  // Only reading a strip through shows this.
  for (auto [name, bytes] : map) {
    bytes.back() ^= 1;
    if (name.ends_with(".strip")) write_file(dir / ("m/" + name), bytes);
  }
  const Outcome mended = succeed(dive("--threads 5"), dir);
  CHECK((mended.out == film && says(mended.err, "the map was damaged")));
  CHECK(!says(succeed(dive(""), dir).err, "damaged"));
  // No frame reads the spare strips, but a run that draws nothing checks them all.
  CHECK(says(succeed(zoom(words("--from-zoom 10 --zoom 40 --max-iter 200 --map m")), dir).err,
             "damaged"));
  CHECK((files_in(dir / "m") == map));
}

TEST_CASE("a map comes out the same from shards, and after a kill", "[minutes-under-tsan]") {
  const TempDir dir;
  const auto map = [](const std::string& flags) {
    return zoom(words("--zoom 1e5 --aa 2 --map " + flags));
  };
  succeed(map("whole"), dir);
  for (const char* shard : {"2/3", "1/3", "3/3"}) {
    CHECK(says(succeed(map(std::string("shared --shard ") + shard), dir).err, "k new samples"));
  }
  CHECK((files_in(dir / "shared") == files_in(dir / "whole")));

  Process process(escapade_command(map("killed --threads 1")), {.directory = dir.path()});
  const std::string sheet =
      dir / "killed/" + fs::directory_iterator(dir / "whole")->path().filename().string();
  while (process.running() && (!fs::exists(sheet) || pieces_in(sheet, ".strip") < 3)) usleep(100);
  process.signal(SIGKILL);
  process.wait();
  succeed(map("killed"), dir);
  Files resumed = files_in(dir / "killed");
  std::erase_if(resumed, [](const auto& file) { return file.first.ends_with(".tmp"); });
  CHECK((resumed == files_in(dir / "whole")));
}

TEST_CASE("a map of version 1 still serves, and a newer one is named as such") {
  const TempDir dir;
  fs::copy(fixture("map-v1"), dir / "m", fs::copy_options::recursive);
  const Words film = words(
      "zoom --center -0.75,0.1 --from-zoom 8 --zoom 8 --size 16x9 --max-iter 99 "
      "--coloring stripe --relief 1 --frames 1 --map m -o %d.png");
  CHECK(says(succeed(film, dir).err, "no new samples"));
  const DecodedPng now = read_png(dir / "0.png"), then = read_png(dir / "m/0.png");
  CHECK(std::ranges::equal(now.samples, then.samples,
                           [](int a, int b) { return std::abs(a - b) <= 1; }));
  for (const auto& [name, bytes] : files_in(dir / "m")) {
    if (name.ends_with("description"))
      write_file(dir / ("m/" + name), replace_all(bytes, "map 1", "map 2"));
  }
  CHECK(refuses(film, dir, "format version 2"));
}

}  // namespace
}  // namespace esc::test
