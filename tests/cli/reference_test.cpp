// --reference, the checkpoints of reference orbits, and progress while nothing is finished.
#include <atomic>
#include <csignal>
#include <filesystem>
#include <thread>

#include "base/output_file.hpp"
#include "render/output_job.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

constexpr const char* kPlace = " --center 0,1 --span 1e-60 --size 48x96 ";

Outcome escapade(const TempDir& dir, const std::string& line) {
  return run_escapade(words(line), {dir.path()});
}

TEST_CASE("shards share a reference that was made before them, and give a single run's bytes") {
  const std::string render =
      std::string("render") + kPlace + GENERATE("", "--formula celtic --center -2,0 --rotate 9");
  const TempDir dir;
  REQUIRE(escapade(dir, render + " -o whole.png").status == 0);
  REQUIRE(escapade(dir, render + " --reference a.reference").status == 0);
  const auto made = std::filesystem::last_write_time(dir / "a.reference");
  for (const char* shard : {"1/2 -o 1.shard", "2/2 -o 2.shard"})
    REQUIRE(escapade(dir, render + " --reference a.reference --shard " + shard).status == 0);
  REQUIRE(escapade(dir, "merge 1.shard 2.shard -o merged.png").status == 0);
  CHECK(read_file(dir / "merged.png") == read_file(dir / "whole.png"));
  CHECK(std::filesystem::last_write_time(dir / "a.reference") == made);
  CHECK(dir.names() == words("1.shard 2.shard a.reference merged.png whole.png"));
}

TEST_CASE("a film takes its reference from a still of its last frame, or makes its own") {
  const TempDir dir;
  const std::string zoom = std::string("zoom") + kPlace + "--frames 3 -o -";
  const Outcome alone = escapade(dir, zoom);
  REQUIRE(alone.status == 0);
  for (const char* maker : {"render", "zoom --frames 3"}) {
    std::filesystem::remove(dir / "a.reference");
    REQUIRE(escapade(dir, maker + std::string(kPlace) + "--reference a.reference").status == 0);
    const auto made = std::filesystem::last_write_time(dir / "a.reference");
    CHECK(escapade(dir, zoom + " --reference a.reference").out == alone.out);
    CHECK(std::filesystem::last_write_time(dir / "a.reference") == made);
  }
  CHECK(escapade(dir, zoom + " --reference a.reference --center -2,0").status == 2);
}

TEST_CASE("a reference is not made for a shallow view, nor put where it would do harm") {
  const TempDir dir;
  CHECK_THAT(escapade(dir, "render --reference a.reference").err, ContainsSubstring("not deep"));
  write_file(dir / "scene.toml", "# a scene\n");
  for (const auto& [flags, cause] :
       {std::pair("--reference a.png -o a.png", "a file of its own"),
        std::pair("--reference a.png.resume -o a.png", "its own"),
        std::pair("--reference b.png -o a.png", "a picture"),
        std::pair("--reference - -o a.png", "the name of a file"),
        std::pair("--reference none/a -o a.png", "does not exist"),
        std::pair("--reference . -o a.png", "directory"),
        std::pair("--reference scene.toml -o a.png", "is not a ref")}) {
    const Outcome outcome = escapade(dir, std::string("render") + kPlace + flags);
    INFO(flags);
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, ContainsSubstring(cause));
    CHECK(dir.names() == words("scene.toml"));
  }
}

TEST_CASE("an interrupted render goes on from its reference orbit's checkpoint") {
  const TempDir dir;
  const Scene scene = scene_with("center=0,1 span=1e-3000 size=16x9 max-iter=9000");
  std::vector<double> steps;
  std::atomic<bool> cancel = false;
  Control control;
  control.on_progress = [&](const Progress& progress) {
    if (progress.stage != "reference orbit") return;
    steps.push_back(progress.done);
    if (steps.size() != 3) return;
    // Work that took less is not saved.
    std::this_thread::sleep_for(kWorthSyncing);
    cancel = true;
  };
  control.cancel = &cancel;
  CHECK_THROWS_AS(render_to_file(scene, dir / "a.png", {}, control), Cancelled);
  CHECK(dir.names() == words("a.png.reference"));
  cancel = false;
  render_to_file(scene, dir / "a.png", {.resume = true}, control);
  CHECK(steps.size() > 4);
  CHECK(std::ranges::is_sorted(steps));
  render_to_file(scene, dir / "whole.png", {}, {});
  CHECK(read_file(dir / "a.png") == read_file(dir / "whole.png"));
  CHECK(dir.names() == words("a.png whole.png"));
}

TEST_CASE("progress shows while a tile is unfinished, and promises no time that it can't know") {
  // Both would run for days.
  const TempDir dir;
  const std::string endless = "render --threads 1 --size 16x9 --max-iter 1e14 --no-shortcuts ";
  Process tile(escapade_command(words(endless + "--center -0.1,0 --span 0.1 -o a.png")),
               {dir.path()});
  Process orbit(escapade_command(words(endless + "--center 0.25,0 --span 1e-9000 -o b.png")),
                {dir.path()});
  for (const auto& [process, stage] :
       {std::pair(&tile, "rendering:   0%"), std::pair(&orbit, "reference orbit: ")}) {
    while (process->running() && process->err().find('\n') == std::string::npos)
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    CHECK_THAT(process->err(), ContainsSubstring(stage) && ContainsSubstring("s so far") &&
                                   !ContainsSubstring("left"));
    process->signal(SIGTERM);
    CHECK(process->wait().status == 130);
  }
  CHECK(std::filesystem::exists(dir / "b.png.reference"));
}

}  // namespace
}  // namespace esc::test
