// Films on many threads, where frames and segments are in flight out of order.
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <numeric>

#include "support/catch.hpp"
#include "support/scenes.hpp"
#include "zoom/film_checks.hpp"
#include "zoom/film_plan.hpp"
#include "zoom/frame_schedule.hpp"

namespace esc::test {
namespace {

namespace fs = std::filesystem;
using Numbers = std::vector<std::int64_t>;

Film full_hd() { return plan_film(scene_with("size=1920x1080 zoom=1e9"), {.frames = 1800}, {}); }

std::vector<Numbers> rounds_of(const FrameSchedule& schedule) {
  std::vector<Numbers> rounds(schedule.rounds());
  for (std::int64_t k = 0; k < schedule.rounds(); ++k) {
    for (const ScheduledFrame& each : schedule.round(k)) rounds[k].push_back(each.frame);
  }
  return rounds;
}

/// Runs the program with a script in the place of ffmpeg, which ends by calling the real one.
Outcome run_with_ffmpeg(const std::string& script, const Words& arguments, const TempDir& in) {
  const TempDir programs;
  write_file(programs / "ffmpeg",
             "#!/bin/sh\nPATH=${PATH#*:}\n" + script + "\nexec ffmpeg \"$@\"\n");
  fs::permissions(programs / "ffmpeg", fs::perms::owner_all);
  Words command = escapade_command(arguments);
  command.insert(command.begin(), {"sh", "-c", R"(PATH=$0:$PATH exec "$@")", programs.path()});
  return run(command, {.directory = in.path()});
}

TEST_CASE("segments are drawn side by side, in even groups, and end together") {
  const Numbers frames{10, 11, 12, 14, 15, 19, 20, 21, 22, 23};
  const Intake intake{.first_frame = 10, .segment_frames = 3, .most_encoders = 3};
  const FrameSchedule schedule(full_hd(), frames, intake, {64, 1e12});
  CHECK(rounds_of(schedule) ==
        std::vector<Numbers>{{10}, {11, 14}, {12, 15}, {19}, {20, 22}, {21, 23}});
  CHECK(schedule.round(1)[1].heading_for == 15);
}

TEST_CASE("the frames in hand follow the threads and the memory") {
  Numbers frames(1800);
  std::iota(frames.begin(), frames.end(), 0);
  const auto in_hand = [&](const Intake& intake, const Machine& machine) {
    const FrameSchedule schedule(full_hd(), frames, intake, machine);
    return Numbers{std::ssize(schedule.round(0)), schedule.rounds_in_flight()};
  };
  const Intake video{.segment_frames = 120, .most_encoders = 21, .encoder_bytes = 640e6};
  CHECK(in_hand(video, {2, 256e9}) == Numbers{1, 2});
  CHECK(in_hand(video, {64, 256e9}) == Numbers{15, 9});
  CHECK(in_hand(video, {64, 8e9})[0] == 3);
  CHECK(in_hand(video, {64, 1e9}) == Numbers{1, 2});
  CHECK(in_hand({.in_order = false}, {64, 256e9}) == Numbers{1, 128});
  CHECK(in_hand({.in_order = false}, {64, 1e9})[1] < 30);
}

void check_same_bytes(const Words& thread_counts) {
  for (const char* flags :
       {"--frames 150 --hold 3.1 --method fast --size 32x18 -o a.mp4",
        "--frames 130 --reverse --coloring histogram --method fast --size 32x18 -o a.mkv",
        "--frames 20 --hold 0.2 --depth 16 --lighting 1 --spin 30 --method fast -o %d.png",
        "--frames 130 --from home --look ink --aa 1 --zoom 300 --size 16x10 --method fast -o a.mp4",
        "--frames 24 --from-zoom 10 --map m --relief 1 --motion-blur 1 --size 32x18 -o -",
        "--frames 20 --ease --coloring histogram --method exact -o -"}) {
    std::string first;
    for (const std::string& threads : thread_counts) {
      CAPTURE(flags, threads);
      const TempDir dir;
      Words command = zoom(words(std::string("--zoom 30 --max-iter 100 ") + flags));
      command.insert(command.end(), {"--threads", threads});
      std::string bytes = succeed(command, dir).out;
      fs::remove_all(dir / "m");
      for (const std::string& name : dir.names()) bytes += name + read_file(dir / name);
      if (first.empty()) first = bytes;
      CHECK((bytes == first));
    }
  }
}

TEST_CASE("films are the same bytes when several frames are drawn at once") {
  check_same_bytes({"1", "5"});
}

TEST_CASE("and on many threads", "[minutes-if-sanitized]") {
  check_same_bytes({"2", "1", "16", "64"});
}

TEST_CASE("a video with several segments open can be stopped, or fail, and resume") {
  const TempDir dir;
  const auto film = [](const std::string& name, const std::string& threads) {
    return zoom({"--frames", "180", "--method", "exact", "--aa", "2", "--resume", "--threads",
                 threads, "-o", name});
  };
  succeed(film("whole.mp4", "2"), dir);
  write_file(dir / "a.mp4", "an older film");
  const std::string parts = dir / "a.mp4.parts";
  Process process(escapade_command(film("a.mp4", "5")), {.directory = dir.path()});
  while (process.running() && pieces_in(parts, ".frame") < 20) usleep(200);
  process.signal(SIGINT);
  REQUIRE(process.wait().status == 130);

  // Gaps, as after a power cut.
  int count = 0;
  for (const auto& piece : fs::directory_iterator(parts)) {
    if (piece.path().extension() == ".frame" && ++count % 3 == 0) fs::resize_file(piece, 1);
  }
  fs::copy(parts, dir / "b.mp4.parts");
  const Outcome failed = run_with_ffmpeg(
      "case $* in *segment-120-*) echo 'out of ink' >&2; exit 1;; esac", film("a.mp4", "5"), dir);
  CHECK(failed.status == 1);
  CHECK_THAT(failed.err, ContainsSubstring("ffmpeg failed (status 1): out of ink"));
  CHECK(read_file(dir / "a.mp4") == "an older film");

  for (const auto& [name, threads] : {std::pair{"a.mp4", "5"}, {"b.mp4", "1"}}) {
    CHECK(says(succeed(film(name, threads), dir).err, "resumed"));
    CHECK((read_file(dir / name) == read_file(dir / "whole.mp4")));
  }
  CHECK(dir.names() == Words{"a.mp4", "b.mp4", "whole.mp4"});
}

TEST_CASE("an ffmpeg that takes no options for clips joins them to the same bytes") {
  const TempDir dir;
  succeed(zoom({"--frames", "122", "-o", "new.mp4"}), dir);
  const Outcome outcome = run_with_ffmpeg(
      "case $* in *concat*) grep -q option old.mp4.parts/clips* && touch refused && exit 1;; esac",
      zoom({"--frames", "122", "-o", "old.mp4"}), dir);
  REQUIRE(outcome.status == 0);
  CHECK(fs::exists(dir / "refused"));
  CHECK((read_file(dir / "old.mp4") == read_file(dir / "new.mp4")));
}

}  // namespace
}  // namespace esc::test
