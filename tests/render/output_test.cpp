// Resuming, shards and estimates, through the library. tests/cli has real kills.
#include <algorithm>
#include <filesystem>
#include <numeric>
#include <random>

#include "import/load_scene.hpp"
#include "render/output_job.hpp"
#include "render/renderer.hpp"
#include "store/still_manifest.hpp"
#include "store/still_merge.hpp"
#include "store/still_shard.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

namespace fs = std::filesystem;
using Names = std::vector<std::string>;

/// 21 bands, of which the last is short.
Scene poster() { return scene_with("size=301x330 max-iter=60"); }

std::string unbroken(const Scene& scene, const std::string& name) {
  const TempDir dir;
  render_to_file(scene, dir / name, {}, {});
  return read_file(dir / name);
}

/// Cancels the render once that share of it is written.
void interrupt(const Scene& scene, const std::string& path, double share,
               const OutputOptions& options = {.resume = true}) {
  const Control control{
      [&](const Progress& progress) {
        if (progress.stage == "rendering" && progress.done >= share * progress.total) {
          throw Cancelled();
        }
      },
      {}};
  REQUIRE_THROWS_AS(render_to_file(scene, path, options, control), Cancelled);
}

void flip_byte(const std::string& path, std::size_t at) {
  std::string bytes = read_file(path);
  bytes.at(at) = static_cast<char>(~bytes[at]);
  write_file(path, bytes);
}

Names render_shards(const Scene& scene, const TempDir& dir, std::int64_t count,
                    const std::string& suffix = ".shard") {
  Names paths;
  for (std::int64_t k = 1; k <= count; ++k) {
    paths.push_back(dir / (std::to_string(k) + suffix));
    render_to_file(scene, paths.back(), {.shard = Shard{k, count}}, {});
  }
  return paths;
}

}  // namespace

TEST_CASE("a render resumed twice ends with the bytes of an unbroken one") {
  for (const std::string name : {"a.png", "a.tif", "a.ppm", "a.npy", "a.jpg", "a.dzi"}) {
    CAPTURE(name);
    const TempDir dir;
    write_file(dir / name, "old");
    interrupt(poster(), dir / name, 0.3);
    interrupt(poster(), dir / name, 0.5);
    CHECK(read_file(dir / name) == "old");
    const OutputSummary summary = render_to_file(poster(), dir / name, {.resume = true}, {});
    CHECK(summary.resumed_pixels > summary.pixels * 6 / 10);
    CHECK((read_file(dir / name) == unbroken(poster(), name)));
    CHECK(dir.names().size() == (name == "a.dzi" ? 2 : 1));
  }
}

TEST_CASE("an automatic fit is stored in numbers, and resumes and merges") {
  const Scene scene = scene_with("look=auto size=90x330", poster());
  const std::string whole = unbroken(scene, "a.png");
  const TempDir dir;
  interrupt(scene, dir / "a.png", 0.5);
  CHECK(render_to_file(scene, dir / "a.png", {.resume = true}, {}).resumed_pixels > 0);
  CHECK((read_file(dir / "a.png") == whole));
  merge_shards(render_shards(scene, dir, 2), dir / "b.png", {});
  CHECK((read_file(dir / "b.png") == whole));
  const Scene stored = load_scene(dir / "a.png");
  CHECK_FALSE(stored.color.fit.stops.empty());
  CHECK((unbroken(stored, "a.png") == whole));

  // Work that another CPU fitted a little differently goes on in its own colours, but not work that
  // was begun with those numbers.
  Identity other{stored};
  other.scene.color.fit.stops.back().turns += 0.1;
  other.was_fitted = true;
  CHECK(differences(other, {scene}).empty());
  interrupt(other.scene, dir / "c.png", 0.5);
  CHECK_THAT(refusal([&] { render_to_file(scene, dir / "c.png", {.resume = true}, {}); }),
             ContainsSubstring("not auto"));
}

TEST_CASE("torn, altered or missing resume data is redone") {
  const std::string expected = unbroken(poster(), "a.png");
  std::mt19937 random(4);
  for (int trial = 0; trial < 48; ++trial) {
    const TempDir dir;
    interrupt(poster(), dir / "a.png", 0.8);
    const std::string victim = dir / (trial % 2 == 0 ? "a.png.partial" : "a.png.resume");
    const std::size_t at = random() % fs::file_size(victim);
    CAPTURE(trial, at);
    if (trial < 2) {
      fs::remove(victim);
    } else if (trial < 4) {
      write_file(victim, read_file(victim) + std::string(100'000, 'x'));
    } else if (trial < 24) {
      flip_byte(victim, at);
    } else {
      const auto size = fs::file_size(victim);
      fs::resize_file(victim, at);
      if (trial >= 40) fs::resize_file(victim, size);  // a power cut leaves zeros
    }
    render_to_file(poster(), dir / "a.png", {.resume = true}, {});
    REQUIRE((read_file(dir / "a.png") == expected));
    REQUIRE(dir.names() == Names{"a.png"});
  }
}

TEST_CASE("a changed scene is refused by name, and the saved work stays") {
  const TempDir dir;
  const std::string path = dir / "a.png";
  interrupt(poster(), path, 0.5);
  const auto resume = [&](const std::string& change, Compression compression = Compression::fast) {
    return refusal([&] {
      render_to_file(scene_with(change, poster()), path,
                     {.compression = compression, .resume = true}, {});
    });
  };
  CHECK_THAT(resume("max-iter=61"), ContainsSubstring("max-iter is 60, not 61"));
  CHECK_THAT(resume("palette=gold"), ContainsSubstring("palette is ember, not gold"));
  CHECK_THAT(resume("", Compression::best), ContainsSubstring("compression is fast, not best"));
  CHECK(render_to_file(poster(), path, {.resume = true}, {}).resumed_pixels > 0);
}

TEST_CASE("version 1 resume data is guarded, and goes on") {
  // Its journal records two hours of work on the first 32 rows.
  const TempDir dir;
  fs::copy(fixture("resume-v1"), dir.path());
  const Scene scene = scene_with("size=272x80 max-iter=50 bailout=2 coloring=binary precision=f64");
  const std::string path = dir / "a.png";
  CHECK_THAT(refusal([&] { render_to_file(scene, path, {}, {}); }),
             ContainsSubstring("2 h 00 min") && ContainsSubstring("--resume"));
  CHECK(render_to_file(scene, path, {.resume = true}, {}).resumed_pixels == 272 * 32);
  CHECK((read_png(path).samples == decode_png(unbroken(scene, "a.png")).samples));
}

TEST_CASE("merged shards are the bytes of a single run") {
  struct Case {
    std::string settings, suffix, output;
    std::int64_t count;
  };
  for (const Case& c : std::vector<Case>{{"", ".shard", "a.png", 1},
                                         {"max-iter=auto coloring=histogram", ".png", "a.png", 3},
                                         {"aa=adaptive dither=true lighting=1", "", "a.png", 4},
                                         {"", ".shard", "a.png", 25},
                                         {"depth=16", ".tif.shard", "a.tif", 4},
                                         {"depth=16", ".shard", "a.tif", 2},
                                         {"depth=16", ".tif.shard", "a.ppm", 2},
                                         {"field=smooth", ".npy.shard", "a.npy", 2},
                                         {"", ".shard", "a.jpg", 2}}) {
    CAPTURE(c.settings, c.suffix, c.output, c.count);
    const TempDir dir;
    const Scene scene = scene_with(c.settings, poster());
    Names paths = render_shards(scene, dir, c.count, c.suffix);
    std::reverse(paths.begin(), paths.end());
    merge_shards(paths, dir / c.output, {});
    CHECK((read_file(dir / c.output) == unbroken(scene, c.output)));
  }
}

TEST_CASE("a shard resumes, and a finished one is not rendered again") {
  const TempDir dir;
  const Names paths = render_shards(poster(), dir, 2);
  const OutputOptions options{.resume = true, .shard = Shard{2, 2}};
  interrupt(poster(), dir / "again", 0.5, options);
  CHECK(render_to_file(poster(), dir / "again", options, {}).resumed_pixels > 0);
  CHECK((read_file(dir / "again") == read_file(paths[1])));
  const OutputSummary summary = render_to_file(poster(), dir / "again", options, {});
  CHECK(summary.resumed_pixels == summary.pixels);
}

TEST_CASE("merge names each shard that is missing, repeated, damaged or foreign") {
  const TempDir dir;
  const Names paths = render_shards(poster(), dir, 3);
  write_file(dir / "a.png", "old");
  const auto merge = [&](const Names& given) {
    return refusal([&] { merge_shards(given, dir / "a.png", {}); });
  };
  CHECK_THAT(merge({paths[0], paths[2], paths[2]}),
             ContainsSubstring("2/3 is missing") && ContainsSubstring("3/3 is repeated"));
  render_to_file(scene_with("span=3", poster()), dir / "other", {.shard = Shard{1, 3}}, {});
  CHECK_THAT(merge({dir / "other", paths[1], paths[2]}),
             ContainsSubstring("other is from another scene") && ContainsSubstring("span is 3"));

  const std::string sound = read_file(paths[1]);
  std::mt19937 random(5);
  for (std::size_t trial = 0; trial < 40; ++trial) {
    // The header and the table are small, so they get their own share of the damage.
    const std::array places{random() % 600, random() % sound.size(), sound.size() - 1 - trial};
    const std::size_t at = places.at(trial % 3);
    write_file(paths[1], trial % 4 == 0 ? sound.substr(0, at) : sound);
    if (trial % 4 != 0) flip_byte(paths[1], at);
    REQUIRE_THAT(merge(paths), ContainsSubstring("2.shard") && ContainsSubstring("damaged"));
  }
  CHECK(read_file(dir / "a.png") == "old");
  CHECK(dir.names().size() == 5);
}

TEST_CASE("version 1 shards merge") {
  const TempDir dir;
  merge_shards({fixture("shards-v1/2.shard"), fixture("shards-v1/1.shard")}, dir / "a.png", {});
  const Scene scene = scene_with("size=272x80 max-iter=50 bailout=2 coloring=binary precision=f64");
  CHECK(load_scene(dir / "a.png") == scene);
  CHECK((read_png(dir / "a.png").samples == decode_png(unbroken(scene, "a.png")).samples));
}

TEST_CASE("a shard that is replaced during a merge is noticed") {
  const TempDir dir;
  const Scene scene = StillShard::open(fixture("shards-v1/1.shard")).manifest.scene;
  const OutputOptions second{.shard = Shard{2, 2}};
  render_to_file(scene, dir / "2.shard", second, {});
  // Mixed releases draw a warning, after the checks and before the copying.
  const Control control{{}, [&](const std::string& /*warning*/) {
                          render_to_file(scene_with("span=1", scene), dir / "2.shard", second, {});
                        }};
  CHECK_THROWS_WITH(
      merge_shards({fixture("shards-v1/1.shard"), dir / "2.shard"}, dir / "a.png", control),
      ContainsSubstring("2.shard changed"));
  CHECK(dir.names() == Names{"2.shard"});
}

TEST_CASE("the heaviest of 8 shards of the home scene is within 20% of the mean") {
  const Scene scene = load_scene("home");
  const std::int64_t width = scene.image.width;
  std::vector<std::int64_t> counts(static_cast<std::size_t>(width * scene.image.height));
  Renderer(scene, Isa::automatic, {})
      .render({0, 0, width, scene.image.height}, PixelFormat::int64,
              reinterpret_cast<std::byte*>(counts.data()), static_cast<std::size_t>(width) * 8);
  std::replace(counts.begin(), counts.end(), std::int64_t{-1}, *scene.fractal.max_iter);
  std::vector<double> iterations;
  for (std::int64_t k = 1; k <= 8; ++k) {
    const StillManifest manifest{{.scene = scene, .shard = Shard{k, 8}}};
    const ImageSpec spec = manifest.spec();
    double& sum = iterations.emplace_back();
    for (std::int64_t position = 0; position < manifest.bands(); ++position) {
      const std::int64_t band = manifest.band_at(position);
      const auto first = counts.begin() + band * spec.band_rows() * width;
      sum = std::accumulate(first, first + spec.rows_in(band) * width, sum);
    }
  }
  const double mean = std::accumulate(iterations.begin(), iterations.end(), 0.0) / 8;
  CHECK(*std::max_element(iterations.begin(), iterations.end()) < 1.2 * mean);
}

TEST_CASE("an estimate comes near the file's size, writes nothing, and minds the disk") {
  const TempDir dir;
  const Scene scene = scene_with("size=1200x800 max-iter=100");
  for (const std::string name : {"a.png", "a.ppm", "a.jpg"}) {
    const auto size = static_cast<double>(unbroken(scene, name).size());
    CHECK(static_cast<double>(estimate_output(scene, dir / name, {}, {}).file_bytes) ==
          Approx(size).epsilon(0.25));
  }
  Listener listener;
  const Estimate huge = estimate_output(scene_with("size=1048576x1048576 max-iter=1"),
                                        dir / "a.npy", {}, listener.control);
  CHECK(static_cast<double>(huge.file_bytes) == Approx(0x1p43));
  CHECK(listener.warnings.empty() == (huge.free_bytes.value() >= huge.disk_bytes));
  CHECK(dir.names().empty());
}

}  // namespace esc::test
