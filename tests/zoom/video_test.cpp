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

namespace esc::test {
namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

constexpr std::size_t kFrameBytes = 64 * 36 * 3UL;

Words zoom(const Words& more) {
  Words words{"zoom",   "--center",   "-0.7436438870,0.1318259042",
              "--zoom", "1e3",        "--size",
              "64x36",  "--max-iter", "500"};
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

Outcome succeed(const Words& words, const TempDir& in) {
  Outcome outcome = run_escapade(words, {.directory = in.path()});
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
  return outcome;
}

bool says(const std::string& text, const std::string& part) {
  UNSCOPED_INFO(text);
  return text.find(part) != std::string::npos;
}

bool refuses(const Words& words, const TempDir& in, const std::string& cause) {
  const Outcome outcome = run_escapade(words, {.directory = in.path()});
  return says(outcome.err, cause) && outcome.status == 2;
}

std::string probe(const std::string& video, const std::string& entries) {
  return run({"ffprobe", "-v", "error", "-count_frames", "-show_entries", entries, "-of",
              "default=nw=1", video})
      .out;
}

std::string decode(const std::string& video) {
  const Outcome outcome =
      run({"ffmpeg", "-v", "warning", "-i", video, "-fps_mode", "passthrough", "-sws_flags",
           "accurate_rnd+full_chroma_int", "-f", "rawvideo", "-pix_fmt", "rgb24", "-"});
  INFO(outcome.err);
  CHECK(outcome.err.empty());
  return outcome.out;
}

/// Each frame is shown at its own moment, to the millisecond that Matroska keeps.
void check_times(const std::string& video, int frames, double fps) {
  const std::string lines = probe(video, "frame=pts_time");
  int frame = 0;
  double worst = 0;
  for (std::size_t at = lines.find('='); at != lines.npos; at = lines.find('=', at + 1)) {
    worst = std::max(worst, std::abs(std::atof(&lines[at + 1]) - frame++ / fps));
  }
  CHECK(frame == frames);
  CHECK(worst < 0.0016);
}

int pieces_in(const std::string& folder, const std::string& extension) {
  std::error_code absent;
  int count = 0;
  for (const auto& entry : fs::directory_iterator(folder, absent))
    count += entry.path().extension() == extension ? 1 : 0;
  return count;
}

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
    Process process(escapade_command(with({"-o", "a.mp4", "--resume"})), {.directory = dir.path()});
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

TEST_CASE("merge joins video shards without re-encoding, and names what is wrong") {
  for (const std::string kind : {".mp4", ".webm"}) {
    INFO(kind);
    const TempDir dir;
    const auto shard = [&](const std::string& index, const std::string& fps = "29.97") {
      return zoom({"--frames", "31", "--fps", fps, "--shard", index + "/3", "--resume", "-o",
                   index + kind});
    };
    std::string apart;
    for (const std::string index : {"1", "2", "3"}) {
      succeed(shard(index), dir);
      apart += decode(dir / (index + kind));
    }
    const std::string out = "out" + kind;
    succeed({"merge", "3" + kind, "1" + kind, "2" + kind, "-o", out}, dir);
    CHECK((decode(dir / out) == apart));
    check_times(dir / out, 31, 29.97);
    CHECK(dir.names().size() == 4);
    if (kind == ".webm") continue;

    CHECK(says(succeed(shard("2"), dir).err, "10 resumed"));
    CHECK(refuses({"merge", "1.mp4", "3.mp4", "-o", out}, dir, "2/3 is missing"));
    CHECK(refuses({"merge", "1.mp4", "1.mp4", "-o", out}, dir, "1/3 is repeated"));
    CHECK(refuses({"merge", "out.mp4", "-o", "again.mp4"}, dir, "no video that"));
    CHECK(refuses({"merge", "1.mp4", "2.mp4", "3.mp4", "-o", "a.webm"}, dir, "h264"));
    succeed(shard("3", "25"), dir);
    CHECK(refuses({"merge", "1.mp4", "2.mp4", "3.mp4", "-o", out}, dir, "fps is"));
    std::string bytes = read_file(dir / "2.mp4");
    bytes[bytes.size() / 2] ^= 1;
    write_file(dir / "2.mp4", bytes);
    CHECK(refuses({"merge", "1.mp4", "2.mp4", "-o", out}, dir, "2.mp4 is damaged"));
  }
}

TEST_CASE("shards, saved work and frames of format 1 still open") {
  const TempDir dir;
  fs::copy(fixture("zoom-1"), dir.path(), fs::copy_options::recursive);
  succeed({"merge", "1.mp4", "2.mp4", "-o", "merged.mp4"}, dir);
  check_times(dir / "merged.mp4", 6, 30);
  const Words film{"zoom", "scene.toml", "--from-zoom", "1", "--method", "fast", "--resume"};
  Words video = film;
  video.insert(video.end(), {"--frames", "125", "-o", "saved.mp4"});
  CHECK(says(succeed(video, dir).err, "121 resumed"));
  check_times(dir / "saved.mp4", 125, 30);
  Words frames = film;
  frames.insert(frames.end(), {"--frames", "3", "-o", "frame-%d.png"});
  CHECK(says(succeed(frames, dir).err, "1 resumed"));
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
  CHECK(refuses(zoom({"--formula", "sin(z)*c", "--zoom", "1e30", "-o", "a.mp4"}), dir, "too fine"));
  CHECK(dir.names().empty());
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
  CHECK(run_escapade(zoom({"--frames", "60", "-o", dir / "a.mp4"}), {.file_size_limit = 3000})
            .status == 1);
  CHECK(dir.names() == Words{"a.mp4"});
  CHECK(read_file(dir / "a.mp4") == "an older film");
}

}  // namespace
}  // namespace esc::test
