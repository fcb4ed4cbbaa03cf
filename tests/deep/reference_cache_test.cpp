// An orbit is computed once: extended, reused for other views, saved and taken up again.
#include "deep/reference_cache.hpp"

#include <tbb/task_arena.h>

#include <array>
#include <atomic>
#include <filesystem>
#include <random>

#include "base/big_float.hpp"
#include "base/file_lock.hpp"
#include "deep/reference_file.hpp"
#include "sample/prepare.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/samples.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

/// One of each kind of orbit. On the real axis they are chaotic and bounded, and at this depth they
/// go on for thousands of steps, with reports on the way.
constexpr std::array kKinds{"center=-1.9,0", "julia=-1.9,0 center=0.3,0",
                            "formula=z^2+c formula=fold(z)^2+c center=-1.9,0",
                            "formula=z^2-2z+2+c start=1 center=-1.9,0"};

Scene endless(const std::string& kind, const std::string& more = "") {
  return scene_with(more, scene_with(kind + " span=1e-1000 size=16x9 max-iter=5000"));
}

/// Notes the steps at which orbits report, and can cancel them at the next.
struct Watcher : Listener {
  Watcher() {
    control.cancel = &cancel;
    control.on_progress = [this](const Progress& progress) {
      if (progress.stage != "reference orbit") return;
      CHECK(progress.total == 0);
      steps.push_back(progress.done);
      cancel = cancels;
    };
  }

  std::vector<double> steps;
  bool cancels = false;
  std::atomic<bool> cancel = false;
};

std::vector<Sample> draw(const Scene& scene, ReferenceCache& cache, const Control& control = {}) {
  return samples_of(*prepare_evaluator(scene, Isa::automatic, control, &cache), 24);
}

std::vector<Sample> draw(const Scene& scene, const ReferenceCache::Options& options,
                         const Control& control = {}) {
  ReferenceCache cache(options);
  return draw(scene, cache, control);
}

TEST_CASE("another limit extends or shortens an orbit, with the result of a fresh start") {
  const std::string kind = GENERATE(from_range(kKinds));
  const OrbitLayout layout = GENERATE(OrbitLayout(), kTinyLayout);
  ReferenceCache cache({.layout = layout});
  Watcher watcher;
  const auto held = prepare_evaluator(endless(kind, "max-iter=900"), Isa::automatic, {}, &cache);
  for (const int limit : {10, 4300, 4301, 9000, 4200}) {
    CAPTURE(kind, layout.head, limit);
    const Scene scene = endless(kind, fmt::format("max-iter={}", limit));
    CHECK(differences(draw(scene, cache, watcher.control), draw(scene, {.layout = layout})) == 0);
  }
  REQUIRE(!watcher.steps.empty());
  CHECK(std::ranges::is_sorted(watcher.steps));
  CHECK(watcher.steps.front() > 900);
  CHECK(differences(samples_of(*held, 24),
                    draw(endless(kind, "max-iter=900"), {.layout = layout})) == 0);
}

TEST_CASE("an orbit serves views that are beside it, wider, larger or a little deeper") {
  const Scene first = beside_minibrot("1e-30");
  const FloatExp span = parse_float_exp(first.view.span.value_or(""));
  const auto moved = [&](double right, double zoom, const std::string& more) {
    Scene scene = scene_with("span=" + to_decimal(span / zoom) + " " + more, first);
    DecimalComplex center = first.view.center.value_or(DecimalComplex{});
    center.re = add_to_decimal(center.re, span * right, span * 1e-9);
    scene.view.center = center;
    return scene;
  };
  for (const char* formula : {"formula=mandelbrot", "formula=z^2+c formula=z*z+c formula=c+z^2",
                              "formula=z^2-2z+2+c start=1"}) {
    ReferenceCache cache({.layout = kTinyLayout});
    const auto is_reused = [&](const Scene& place) {
      const Scene scene = scene_with(formula, place);
      const auto evaluator = prepare_evaluator(scene, Isa::automatic, {}, &cache);
      CHECK(disagreements(samples_of(*evaluator, 100),
                          samples_of(*prepare_evaluator(scene, Isa::automatic, {}), 100)) <= 2);
      const DeepView& own = evaluator->references()->view();
      return own.center == first.view.center && own.radius == frame_of(first).radius().log2();
    };
    INFO(formula);
    CHECK(is_reused(first));
    CHECK(is_reused(moved(-0.3, 1, "coloring=distance")));
    CHECK(is_reused(moved(0.01, 8, "")));
    CHECK(is_reused(moved(0, 1, "size=2000x2000")));
    CHECK(is_reused(moved(5, 1e-9, "")));
    CHECK_FALSE(is_reused(moved(50, 1, "")));
    CHECK(is_reused(first));
    CHECK_FALSE(is_reused(moved(0, 1000, "")));
  }
}

TEST_CASE("an orbit that is stopped at every chance goes on from its file to the same result") {
  const std::string kind = GENERATE(from_range(kKinds));
  const OrbitLayout layout = GENERATE(OrbitLayout(), kTinyLayout);
  CAPTURE(kind, layout.head);
  const TempDir dir;
  const Scene scene = endless(kind);
  const auto expected = draw(scene, {.file = ReferenceFile{dir / "whole"}, .layout = layout});
  Watcher watcher;
  watcher.cancels = true;
  int stops = 0;
  for (bool is_done = false; !is_done && stops < 500;) {
    watcher.cancel = false;
    try {
      draw(scene, {.file = ReferenceFile{dir / "pieces"}, .layout = layout}, watcher.control);
      is_done = true;
    } catch (const Cancelled&) {
      ++stops;
    }
  }
  CHECK(stops >= 2);
  CHECK(watcher.warnings.empty());
  CHECK(read_file(dir / "pieces") == read_file(dir / "whole"));
  Watcher reader;
  CHECK(differences(draw(scene, {.file = ReferenceFile{dir / "pieces"}}, reader.control),
                    expected) == 0);
  CHECK(reader.steps.empty());
  CHECK(dir.names() == std::vector<std::string>{"pieces", "whole"});
}

TEST_CASE("a saved orbit does not depend on the number of threads") {
  const TempDir dir;
  const Scene scene = scene_with("center=0,1 span=1e-4000 size=8x8 max-iter=2000");
  for (const int threads : {1, 2}) {
    tbb::task_arena(threads).execute([&] {
      draw(scene, {.file = ReferenceFile{dir / std::to_string(threads)}, .layout = kTinyLayout});
    });
  }
  CHECK(read_file(dir / "1") == read_file(dir / "2"));
}

TEST_CASE("a damaged file is computed again") {
  const TempDir dir;
  const ReferenceCache::Options options{.file = ReferenceFile{dir / "orbit"}};
  const Scene scene = scene_with("center=0,1 span=1e-40 size=8x8 max-iter=300");
  const auto expected = draw(scene, options);
  const std::string whole = read_file(dir / "orbit");
  std::vector<std::string> damaged{whole.substr(0, 9), whole.substr(0, 30),
                                   whole.substr(0, whole.size() - 1), whole};
  damaged.back()[20] = 'x';
  std::mt19937 random(2);
  for (int k = 0; k < 40; ++k)
    damaged.emplace_back(whole)[21 + random() % (k < 20 ? 500 : whole.size() - 21)] ^= 4;
  for (const std::string& contents : damaged) {
    write_file(dir / "orbit", contents);
    Listener listener;
    CHECK(differences(draw(scene, options, listener.control), expected) == 0);
    CHECK_THAT(listener.warnings, ContainsSubstring("orbit is damaged"));
    CHECK(read_file(dir / "orbit") == whole);
  }
}

TEST_CASE("a file of another view, kind or release is refused, and left alone") {
  const TempDir dir;
  const ReferenceCache::Options options{.file = ReferenceFile{dir / "orbit"}};
  const Scene scene = scene_with("center=0,1 span=1e-40 size=8x8 max-iter=300");
  draw(scene, options);
  const std::string saved = read_file(dir / "orbit");
  for (const auto& [change, reason] :
       {std::pair("center=1e-35,1", "another place"), std::pair("power=3", "another formula"),
        std::pair("formula=tricorn", "another formula"), std::pair("julia=0,1", "another formula"),
        std::pair("bailout=7", "another bailout"), std::pair("span=1e-50", "shallower")}) {
    const Scene other = scene_with(change, scene);
    CHECK_THAT(refusal([&] { draw(other, options); }), ContainsSubstring(reason));
    CHECK(read_file(dir / "orbit") == saved);
  }
  CHECK(refusal([&] { draw(scene_with("formula=z*z+c", scene), options); }) == "accepted");
  for (const auto& [contents, reason] : {std::pair("my notes", "is not a reference orbit"),
                                         std::pair("escapade reference 12\n", "a later release")}) {
    write_file(dir / "orbit", contents);
    CHECK_THAT(refusal([&] { draw(scene, options); }), ContainsSubstring(reason));
    CHECK(read_file(dir / "orbit") == contents);
  }
}

TEST_CASE("a checkpoint neither replaces nor removes what the user may want") {
  const TempDir dir;
  const Scene scene = scene_with("center=0,1 span=1e-40 size=8x8 max-iter=300");
  const auto finish = [&](const Scene& drawn) {
    Listener listener;
    ReferenceCache cache({.file = reference_file_for(dir / "a.png", {})});
    draw(drawn, cache, listener.control);
    cache.remove_checkpoint();
    return listener.warnings;
  };
  draw(scene, {.file = ReferenceFile{dir / "a.png.reference"}});
  const std::string kept = read_file(dir / "a.png.reference");
  CHECK(finish(scene).empty());
  CHECK_THAT(finish(scene_with("center=-2,0", scene)), ContainsSubstring("of another view"));
  CHECK_THAT(finish(scene_with("size=99x99", scene)), ContainsSubstring("--reference would use"));
  CHECK(read_file(dir / "a.png.reference") == kept);
  write_file(dir / "a.png.reference", "my notes");
  CHECK_THAT(finish(scene), ContainsSubstring("is left as it is"));
  CHECK(read_file(dir / "a.png.reference") == "my notes");
  CHECK(dir.names() == std::vector<std::string>{"a.png.reference"});
}

TEST_CASE("an unfinished orbit is not taken further for a view that needs far fewer digits") {
  ReferenceCache cache;
  const auto own_spacing = [&](const char* more) {
    const auto evaluator =
        prepare_evaluator(endless(kKinds.front(), more), Isa::automatic, {}, &cache);
    return evaluator->references()->view().spacing;
  };
  CHECK(own_spacing("max-iter=500") < -3000);
  CHECK(own_spacing("max-iter=400 span=1e-30") < -3000);
  CHECK(own_spacing("max-iter=600 span=1e-30") > -200);
  CHECK(own_spacing("max-iter=500 span=1e-999") < -3325);
}

TEST_CASE("a checkpoint outlives a run that needed little of it") {
  const TempDir dir;
  // By the estimate, these steps are ten seconds of work. They are far less, as z is real.
  const Scene scene = scene_with("center=-2,0 span=1e-300000 size=8x8 max-iter=3000");
  const auto checkpoint = reference_file_for(dir / "a.png", {});
  const auto is_left_by = [&](const char* more) {
    ReferenceCache cache({.file = checkpoint});
    prepare_evaluator(scene_with(more, scene), Isa::automatic, {}, &cache);
    cache.remove_checkpoint();
    return !dir.names().empty();
  };
  const auto orbits =
      make_orbits(prepare_evaluator(scene, Isa::automatic, {})->references()->view());
  orbits->run_to(3000, [] {});
  write_orbits(dir / "a.png.reference", *orbits, true);
  CHECK(is_left_by("max-iter=10"));
  CHECK(is_left_by("span=1e-30"));
  CHECK_FALSE(is_left_by(""));
}

TEST_CASE("while another process computes a shared orbit, this one waits and then reads it") {
  const TempDir dir;
  const Scene scene = endless(kKinds.front());
  draw(scene, {.file = ReferenceFile{dir / "theirs"}});
  auto lock = std::make_unique<FileLock>(dir / "orbit.lock");
  REQUIRE(lock->try_to_take());
  Control control;
  control.on_progress = [&](const Progress& progress) {
    REQUIRE(progress.stage == "waiting for the reference orbit");
    std::filesystem::rename(dir / "theirs", dir / "orbit");
    lock.reset();
  };
  draw(scene, {.file = ReferenceFile{dir / "orbit"}}, control);
  CHECK(dir.names() == std::vector<std::string>{"orbit"});
}

TEST_CASE("references of format 1 open, and can be taken further") {
  const TempDir dir;
  for (std::size_t k = 0; k < kKinds.size(); ++k) {
    INFO(kKinds[k]);
    const std::string saved = read_file(fixture(fmt::format("references-v1/{}.reference", k)));
    write_file(dir / "orbit", saved);
    const ReferenceCache::Options options{.file = ReferenceFile{dir / "orbit"}};
    Listener listener;
    // They were saved with the tiny layout, for this limit.
    draw(endless(kKinds[k], "span=1e-100 max-iter=100"), options, listener.control);
    CHECK(read_file(dir / "orbit") == saved);
    const Scene longer = endless(kKinds[k], "span=1e-100 max-iter=1000");
    const auto samples = draw(longer, options, listener.control);
    CHECK(std::ranges::all_of(samples, [](const Sample& sample) { return sample[0] > 300; }));
    CHECK(disagreements(samples, draw(longer, ReferenceCache::Options{})) == 0);
    CHECK(listener.warnings.empty());
  }
}

}  // namespace
}  // namespace esc::test
