// `escapade zoom` and `merge` as users run them, checked with ffprobe and by decoding.
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <filesystem>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "zoom/film_checks.hpp"

namespace esc::test {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kFrameBytes = 64 * 36 * 3UL;

TEST_CASE("videos are tagged for browsers, and hold every frame in order") {
  const TempDir dir;
  const std::string ppms = succeed(zoom({"--frames", "125", "--hold", "0.1", "-o", "-"}), dir).out;
  const std::size_t stride = ppms.size() / 128;
  for (const std::string name : {"-it's a: 100%.mp4", "b.MKV", "c.webm"}) {
    INFO(name);
    succeed(zoom({"--frames", "125", "--hold", "0.1", "--crf", "8", "--output=" + name}), dir);
    const std::string stream = probe(dir / name, "stream");
    CHECK(says(stream, name == "c.webm" ? "codec_name=vp9" : "codec_name=h264"));
    for (const char* tag :
         {"pix_fmt=yuv420p\n", "color_range=tv", "color_space=bt709", "color_primaries=bt709",
          "color_transfer=iec61966-2-1", "r_frame_rate=30/1"}) {
      CHECK(says(stream, tag));
    }
    check_times(dir / name, 128, 30);
    const std::string video = decode(dir / name);
    REQUIRE(video.size() == 128 * kFrameBytes);
    const auto error = [&](std::size_t decoded, std::size_t drawn) {
      int sum = 0;
      for (std::size_t k = 0; k < kFrameBytes; ++k) {
        sum += std::abs(static_cast<unsigned char>(video[decoded * kFrameBytes + k]) -
                        static_cast<unsigned char>(ppms[(drawn + 1) * stride - kFrameBytes + k]));
      }
      return sum;
    };
    for (const std::size_t k : {1, 60, 119, 120, 123})
      CHECK(error(k, k) < std::min(error(k, k - 1), error(k, k + 1)));
  }
  CHECK(dir.names().size() == 3);
}

TEST_CASE("a colour survives the trip through YUV") {
  const TempDir dir;
  succeed(zoom({"--center", "0,0", "--from-zoom", "100", "--inside", "#20c040", "--frames", "2",
                "-o", "a.mp4"}),
          dir);
  const std::string video = decode(dir / "a.mp4");
  const std::string expected = "\x20\xc0\x40";
  for (int c = 0; c < 3; ++c) CHECK(std::abs(video.at(300 + c) - expected[c]) <= 2);
}

TEST_CASE("a killed video resumes to the same bytes") {
  const TempDir dir;
  const Words film{"--frames", "200", "--method", "exact", "--aa", "3"};
  const auto with = [&](Words more) {
    more.insert(more.begin(), film.begin(), film.end());
    return zoom(more);
  };
  succeed(with({"-o", "whole.mp4", "--threads", "1"}), dir);
  write_file(dir / "a.mp4", "an older film");
  const std::string parts = dir / "a.mp4.parts";
  for (const int signal : {SIGINT, SIGKILL}) {
    Process process(escapade_command(with({"-o", "a.mp4", "--resume", "--threads", "2"})),
                    {.directory = dir.path()});
    while (process.running() && pieces_in(parts, signal == SIGINT ? ".frame" : ".segment") == 0)
      usleep(200);
    process.signal(signal);
    REQUIRE(process.wait().status == (signal == SIGINT ? 130 : -SIGKILL));
    CHECK(read_file(dir / "a.mp4") == "an older film");
  }
  CHECK(refuses(with({"-o", "a.mp4", "--resume", "--palette", "glacier"}), dir, "palette"));
  CHECK(refuses(with({"-o", "a.mp4", "--resume", "--fps", "25"}), dir, "fps"));
  fs::last_write_time(parts + "/manifest",
                      fs::file_time_type::clock::now() - std::chrono::hours(1));
  CHECK(refuses(with({"-o", "a.mp4"}), dir, "add --resume"));

  fs::copy(parts, dir / "b.mp4.parts");
  CHECK(says(succeed(with({"-o", "a.mp4", "--resume"}), dir).err, "resumed"));
  CHECK((read_file(dir / "a.mp4") == read_file(dir / "whole.mp4")));

  for (const auto& piece : fs::directory_iterator(dir / "b.mp4.parts")) {
    if (piece.path().extension() == ".segment") fs::resize_file(piece, piece.file_size() - 1);
  }
  succeed(with({"-o", "b.mp4", "--resume"}), dir);
  CHECK((read_file(dir / "b.mp4") == read_file(dir / "whole.mp4")));
  CHECK(dir.names() == Words{"a.mp4", "b.mp4", "whole.mp4"});
}

TEST_CASE("frames are the same from shards, and only torn ones are redone") {
  const TempDir dir;
  const auto frames = [](const std::string& folder, Words more) {
    more.insert(more.begin(), {"--frames", "7", "--method", "fast", "-o", folder + "/%03d.png"});
    return zoom(more);
  };
  succeed(frames("whole", {}), dir);
  for (const char* shard : {"3/3", "1/3", "2/3"}) succeed(frames("parts", {"--shard", shard}), dir);
  fs::remove(dir / "parts/002.png");
  fs::resize_file(dir / "parts/004.png", fs::file_size(dir / "parts/004.png") - 20);
  CHECK(says(succeed(frames("parts", {"--resume"}), dir).err, "5 resumed"));
  CHECK(pieces_in(dir / "parts", ".png") == 7);
  for (int k = 0; k < 7; ++k) {
    const std::string name = "/00" + std::to_string(k) + ".png";
    CHECK(read_png(dir / ("whole" + name)).width == 64);
    CHECK((read_file(dir / ("parts" + name)) == read_file(dir / ("whole" + name))));
  }
  CHECK(refuses(frames("parts", {"--resume", "--zoom", "2e3"}), dir, "zoom is"));
  CHECK(refuses(frames("parts", {"--resume", "--frames", "8"}), dir, "frames is"));

  succeed(frames("exact", {"--method", "exact", "--depth", "16"}), dir);
  succeed({"render", "exact/003.png", "-o", "again.png"}, dir);
  CHECK((read_png(dir / "again.png").samples == read_png(dir / "exact/003.png").samples));
}

TEST_CASE("shards, saved work and frames of format 1 still open") {
  const TempDir dir;
  fs::copy(fixture("zoom-1"), dir.path(), fs::copy_options::recursive);
  succeed({"merge", "1.mp4", "2.mp4", "-o", "merged.mp4"}, dir);
  check_times(dir / "merged.mp4", 6, 30);
  const Words film{"zoom", "scene.toml", "--from-zoom", "1", "--method", "fast", "--resume"};
  Words video = film;
  video.insert(video.end(), {"--frames", "125", "-o", "saved.mp4"});
  const std::string older = "saved work was rendered by Escapade 1.0.0";
  CHECK_THAT(succeed(video, dir).err, ContainsSubstring("121 resumed") && ContainsSubstring(older));
  check_times(dir / "saved.mp4", 125, 30);
  Words frames = film;
  frames.insert(frames.end(), {"--frames", "3", "-o", "frame-%d.png"});
  CHECK_THAT(succeed(frames, dir).err, ContainsSubstring("1 resumed") && ContainsSubstring(older));
}

TEST_CASE("bad requests are refused before any work") {
  const TempDir dir;
  CHECK(refuses(zoom({"--size", "65x36", "-o", "a.mp4"}), dir, "--size 66x36"));
  CHECK(refuses(zoom({"--size", "20000x36", "-o", "a.webm"}), dir, "at most 16384"));
  CHECK(refuses(zoom({"-o", "a.png"}), dir, "%05d"));
  CHECK(refuses(zoom({"-o", "%s.png"}), dir, "%05d"));
  CHECK(refuses(zoom({"-o", "a.avi"}), dir, ".mp4"));
  CHECK(refuses(zoom({"-o", "nowhere/a.mp4"}), dir, "does not exist"));
  CHECK(refuses(zoom({"--frames", "5", "--duration", "5", "-o", "a.mp4"}), dir, "contradicts"));
  CHECK(refuses(zoom({"--duration", "0", "-o", "a.mp4"}), dir, "less than one frame"));
  CHECK(refuses(zoom({"--from-zoom", "-1", "-o", "a.mp4"}), dir, "--from-zoom"));
  CHECK(refuses(zoom({"--frames", "2", "--shard", "1/3", "-o", "a.mp4"}), dir, "3 shards"));
  CHECK(refuses(zoom({"--precision", "f64", "--zoom", "1e30", "-o", "a.mp4"}), dir, "too fine"));
  CHECK(dir.names().empty());
}

TEST_CASE("the check before a cluster's job refuses formulas that are too large") {
  const TempDir dir;
  Words command{"check-zoom", "--size", "16x10", "--lighting", "0.5", "-o", "a.mp4"};
  for (int step = 0, factor = 2; step < 30; ++step) {
    std::string formula = "c";
    for (int term = 0; term < 150; ++term) formula += "+" + std::to_string(factor++) + "z";
    command.insert(command.end(), {"--formula", formula});
  }
  CHECK(refuses(command, dir, "the limit is 4200"));
}

TEST_CASE("a missing or failing ffmpeg is reported, and the old video stays") {
  const TempDir dir;
  const TempDir programs;
  write_file(dir / "a.mp4", "an older film");
  Words command = escapade_command(zoom({"-o", dir / "a.mp4"}));
  command.insert(command.begin(), {"env", "PATH=" + programs.path()});
  CHECK(says(run(command).err, "install ffmpeg"));
  write_file(programs / "ffmpeg", "#!/bin/sh\necho \"Unknown encoder 'libx264'\" >&2\nexit 1\n");
  fs::permissions(programs / "ffmpeg", fs::perms::owner_all);
  const Outcome outcome = run(command);
  CHECK(outcome.status == 1);
  CHECK(says(outcome.err, "Unknown encoder 'libx264'"));
  write_file(programs / "ffmpeg", "#!/bin/sh\necho \"Unrecognized option 'crf'.\" >&2\nexit 1\n");
  CHECK(says(run(command).err, "no libx264 encoder"));
  command.back() = dir / "a.webm";
  CHECK(says(run(command).err, "no libvpx-vp9 encoder"));
  CHECK(run_escapade(zoom({"--frames", "60", "-o", dir / "a.mp4"}), {.file_size_limit = 3000})
            .status == 1);
  CHECK(dir.names() == Words{"a.mp4"});
  CHECK(read_file(dir / "a.mp4") == "an older film");
}

}  // namespace
}  // namespace esc::test
