// Films made in pieces: joining them, telling where they came from, and sharing a folder.
#include <unistd.h>

#include <csignal>
#include <filesystem>

#include "base/text.hpp"
#include "store/film_manifest.hpp"
#include "support/catch.hpp"
#include "support/scenes.hpp"
#include "zoom/film_checks.hpp"
#include "zoom/film_identity.hpp"
#include "zoom/film_plan.hpp"
#include "zoom/frame_lock.hpp"

namespace esc::test {
namespace {

/// The result has the shards' own frames, in order and on time. Returns the warnings.
std::string check_merge(const TempDir& dir, const Words& shards, const std::string& output,
                        int frames, double fps) {
  INFO(join(shards, " + "));
  Words command{"merge", "--quiet", "-o", output};
  std::string apart;
  for (const std::string& shard : shards) {
    command.push_back(shard);
    apart += decode(dir / shard);
  }
  const Outcome outcome = succeed(command, dir);
  check_times(dir / output, frames, fps);
  CHECK((decode(dir / output) == apart));
  return outcome.err;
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

TEST_CASE("a film that ends a frame or two into a segment is whole", "[minutes-if-sanitized]") {
  const TempDir dir;
  for (const auto& [frames, fps, name] :
       std::vector<std::tuple<int, double, std::string>>{{1, 30, "a.mp4"},
                                                         {2, 29.97, "a.mkv"},
                                                         {1, 24, "a.webm"},
                                                         {121, 29.97, "a.mp4"},
                                                         {122, 60, "a.mkv"},
                                                         {241, 23.976, "a.webm"},
                                                         {242, 1, "a.mp4"}}) {
    CAPTURE(frames);
    succeed(zoom(words(fmt::format("--frames {} --fps {} -o {}", frames, fps, name))), dir);
    check_times(dir / name, frames, fps);
  }
}

TEST_CASE("shards of any length merge, from and into any container", "[minutes-if-sanitized]") {
  struct Case {
    const char* flags;
    int frames;
    double fps;
    Words shards;
    const char* output;
  };
  for (const Case& film :
       std::vector<Case>{{"--frames 242", 242, 30, {"1.mp4", "2.mp4"}, "a.mp4"},
                         {"--frames 184 --hold 2", 244, 29.97, {"1.mp4", "2.mkv"}, "a.mkv"},
                         {"--frames 60", 60, 30, {"1.mkv", "2.mp4"}, "a.mp4"},
                         {"--frames 8", 8, 59.94, {"1.mp4", "2.mp4", "3.mp4"}, "a.mkv"},
                         {"--frames 3", 3, 700, {"1.mkv", "2.mkv"}, "a.mp4"},
                         {"--frames 3", 3, 29.97, {"1.webm", "2.webm"}, "a.webm"}}) {
    INFO(film.flags);
    const TempDir dir;
    for (std::size_t k = 0; k < film.shards.size(); ++k) {
      succeed(zoom(words(fmt::format("{} --fps {} --shard {}/{} -o {}", film.flags, film.fps, k + 1,
                                     film.shards.size(), film.shards[k]))),
              dir);
    }
    CHECK(check_merge(dir, film.shards, film.output, film.frames, film.fps).empty());
    CHECK(dir.names().size() == film.shards.size() + 1);
  }
}

TEST_CASE("shards from release 1.0.0 merge, and with a later one's they draw a warning") {
  const TempDir dir;
  std::filesystem::copy(fixture("zoom-1-joins"), dir.path());
  CHECK(check_merge(dir, {"long-1.mp4", "long-2.mp4"}, "a.mp4", 243, 29.97).empty());
  CHECK(check_merge(dir, {"long-1.mkv", "long-2.mp4"}, "a.mkv", 243, 29.97).empty());
  CHECK(check_merge(dir, {"short-1.mp4", "short-2.mp4"}, "a.mp4", 5, 30).empty());
  CHECK(says(check_merge(dir, {"short-1.mp4", "short-2-unfused-1.1.0.mp4"}, "a.mp4", 5, 30),
             "rendered by Escapade 1.1.0, not 1.0.0"));
}

#ifdef __x86_64__
TEST_CASE("pieces of a film drawn with and without FMA draw a warning") {
  const TempDir dir;
  const auto warnings = [&](const std::string& flags) {
    return succeed(zoom(words("--frames 6 --quiet " + flags)), dir).err;
  };
  const std::string unfused = "with unfused multiply-add, not fused";
  warnings("--isa scalar --shard 1/2 -o 1.mp4");
  warnings("--isa sse2 --shard 2/2 -o 2.mp4");
  CHECK(says(succeed(words("merge 1.mp4 2.mp4 -o a.mp4"), dir).err, unfused));
  CHECK(says(warnings("--isa scalar --shard 2/2 --resume -o 2.mp4"), unfused));

  CHECK(warnings("--isa sse2 --shard 1/3 -o %d.png").empty());
  CHECK(warnings("--isa sse2 --shard 2/3 -o %d.png").empty());
  CHECK(says(warnings("--isa scalar --shard 3/3 -o %d.png"), "3.png was rendered " + unfused));
  const std::string resumed = warnings("--isa scalar --resume -o %d.png");
  CHECK(says(resumed, unfused));
  CHECK(lines_of(resumed).size() == 1);
}
#endif

TEST_CASE("a film's manifest tells a newer version from damage") {
  const Film film = plan_film(scene_with("zoom=100"), {}, {});
  const std::string text = film_manifest(identity_of(film, true));
  const auto verdict = [&](const std::string& version) {
    return refusal([&] { parse_film_manifest(replace_all(text, "film 1", version), "it"); });
  };
  CHECK(verdict("film 1") == "accepted");
  CHECK(says(verdict("film 10"), "version 10, and this release reads up to"));
  for (const char* version : {"film 0", "film ", "film 1x", "film -1", "flim 1"})
    CHECK(verdict(version) == "it is damaged");
}

TEST_CASE("frames that are being written are open only to other shards of their film") {
  const TempDir dir;
  const auto attempt = [&](const char* film, FrameRange range) {
    return refusal([&] { const FrameLock lock(dir / "lock", "frames", film, range); });
  };
  {
    const FrameLock first(dir / "lock", "frames", "b", {10, 20});
    CHECK(attempt("b", {0, 10}) == "accepted");
    CHECK(attempt("b", {20, kMaxFrames}) == "accepted");
    CHECK(says(attempt("b", {19, 30}), "writing these frames"));
    for (const char* other : {"a", "c", "d", "e"})
      CHECK(says(attempt(other, {20, 30}), "a different film"));
  }
  CHECK(dir.names().empty());
  CHECK(attempt("a", {0, 30}) == "accepted");
}

TEST_CASE("a second zoom into a folder is refused while the first lives") {
  const TempDir dir;
  const auto film = [](const std::string& more) { return zoom(words("--frames 90000 " + more)); };
  Process first(escapade_command(film("--shard 1/2 -o %05d.png")), {dir.path()});
  while (first.running() && !std::filesystem::exists(dir / "00000.png")) usleep(200);
  first.signal(SIGSTOP);
  CHECK(refuses(film("--frames 2 -o ./%05d.png"), dir, "a different film"));
  CHECK(refuses(film("--frames 2 -o %d.png"), dir, "a different film"));
  CHECK(refuses(film("--shard 2/90000 -o %05d.png"), dir, "these frames"));
  succeed(film("--shard 90000/90000 --isa scalar -o %05d.png"), dir);
  succeed(film("--frames 2 -o other-%05d.png"), dir);

  first.signal(SIGKILL);
  first.wait();
  succeed(film("--frames 2 -o %05d.png"), dir);
  CHECK(pieces_in(dir.path(), ".lock") == 0);
}

}  // namespace
}  // namespace esc::test
