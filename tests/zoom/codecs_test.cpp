// Each codec in each container. tools/current-libraries runs those tagged [any-ffmpeg] with the
// newest ffmpeg too.
#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/text.hpp"
#include "support/catch.hpp"
#include "support/scenes.hpp"
#include "zoom/ffmpeg.hpp"
#include "zoom/film_checks.hpp"
#include "zoom/film_plan.hpp"
#include "zoom/video_encoder.hpp"

namespace esc::test {
namespace {

Film film_with(const std::string& settings) {
  return plan_film(scene_with("zoom=100 " + settings), {}, {});
}

std::string refusal_of(const std::string& size, Container container, const VideoOptions& options) {
  return refusal([&] { check_encoding(film_with("size=" + size), container, options); });
}

TEST_CASE("each codec's shards play, and merge into another container",
          "[any-ffmpeg][minutes-if-sanitized]") {
  struct Case {
    std::string codec, flags;
    int frames;
    std::string first, second, output, trait;
  };
  for (const Case& film : std::vector<Case>{
           {"hevc", "--codec hevc", 243, "1.mkv", "2.mov", "a.mp4", "codec_tag_string=hvc1"},
           {"av1", "--codec av1 --size 64x64", 7, "1.mp4", "2.mkv", "a.webm", "yuv420p10le"},
           {"prores", "--codec prores", 3, "1.mov", "2.mov", "a.mkv", "profile=HQ"}}) {
    INFO(film.codec);
    const TempDir dir;
    std::string apart;
    for (const std::string& shard : {film.first, film.second}) {
      // With glibc, this fills the memory that an encoder forgets to set.
      Words command = escapade_command(
          zoom(words(fmt::format("{} --depth 16 --frames {} --fps 29.97 --shard {}/2 -o {}",
                                 film.flags, film.frames, shard[0], dir / shard))));
      command.insert(command.begin(), {"env", "MALLOC_PERTURB_=170"});
      REQUIRE(run(command).status == 0);
      apart += decode(dir / shard);
    }
    succeed({"merge", film.second, film.first, "-o", film.output}, dir);
    check_times(dir / film.output, film.frames, 29.97);
    CHECK((decode(dir / film.output) == apart));
    const std::string stream = probe(dir / film.output, "stream");
    CHECK(says(stream, "codec_name=" + film.codec));
    CHECK(says(stream, film.trait));
    for (const char* tag : {"p10le", "color_range=tv", "color_space=bt709", "color_primaries=bt709",
                            "color_transfer=iec61966-2-1"}) {
      CHECK(says(stream, tag));
    }
    CHECK(dir.names().size() == 3);
  }
}

TEST_CASE("HEVC shards of format 1 that name their sound are still read") {
  const TempDir dir;
  const Words merge{"merge", fixture("zoom-1-sound/1.mp4"), fixture("zoom-1-sound/2.mkv"), "-o",
                    "a.mov"};
  CHECK(refuses(merge, dir, "cannot read /tmp/music/a 50%: b.wav"));
}

TEST_CASE("frames of 16 bits keep 10 of them", "[any-ffmpeg][minutes-if-sanitized]") {
  // Greys up to white, over which 8 bits have 14 steps and 10 have 55.
  constexpr std::size_t kWidth = 256;
  const auto grey = [](std::size_t x) { return 65535 - 16 * x; };
  std::vector<std::uint16_t> frame(3 * kWidth * 64);
  for (std::size_t k = 0; k < frame.size(); ++k) frame[k] = grey(k / 3 % kWidth);
  const Film film = film_with("size=256x64 depth=16");
  const TempDir dir;
  for (const std::string codec : {"h264", "hevc", "av1", "vp9", "prores"}) {
    INFO(codec);
    const bool prores = codec == "prores";
    const VideoOptions options{codec, prores ? std::nullopt : std::optional(1)};
    Words command = encoder_arguments(film, plan_encoding(film, Container::mkv, options), 1);
    command.push_back(dir / "a.mkv");
    Ffmpeg encoder(command);
    encoder.write(std::as_bytes(std::span(frame)));
    encoder.finish();

    const std::string planes = decode(dir / "a.mkv", prores ? "yuv422p10le" : "yuv420p10le");
    std::vector<std::uint16_t> luma(kWidth);
    REQUIRE(planes.size() > 2 * kWidth);
    std::memcpy(luma.data(), planes.data(), 2 * kWidth);
    double error = 0;
    for (std::size_t x = 0; x < kWidth; ++x) {
      error += std::abs(luma[x] - (64 + 876 * static_cast<double>(grey(x)) / 65535)) / kWidth;
    }
    CHECK(error < 0.7);  // 8 bits would make it 1
    CHECK(std::ranges::count_if(luma, [](int value) { return value % 4 != 0; }) > 128);
  }
}

TEST_CASE("AV1 takes an encoder that is there, and shards of two are not mixed",
          "[minutes-if-sanitized]") {
  const TempDir dir;
  const auto shard = [](const std::string& index) {
    return zoom(
        words(fmt::format("--codec av1 --size 64x64 --frames 2 --shard {0}/2 -o {0}.mp4", index)));
  };
  const Outcome none = run_without({"libsvtav1", "libaom-av1", "librav1e"}, shard("1"), dir);
  CHECK(none.status == 1);
  CHECK(says(none.err, "no libsvtav1 or libaom-av1 or librav1e encoder"));
  CHECK(dir.names().empty());
  REQUIRE(run_without({"libsvtav1"}, shard("1"), dir).status == 0);
  succeed(shard("2"), dir);
  CHECK(refuses(words("merge 1.mp4 2.mp4 -o a.mp4"), dir, "encoder is libsvtav1, not libaom-av1"));
  CHECK(plan_encoding(film_with("size=65x64"), Container::mp4, {"av1"}).encoder == "libaom-av1");
}

TEST_CASE("a codec that does not suit the container, the size or --crf is refused") {
  CHECK(says(refusal_of("64x36", Container::mp4, {"prores"}), "name the output .mov or .mkv"));
  CHECK(says(refusal_of("64x36", Container::webm, {"hevc"}), "--codec av1 or vp9"));
  CHECK(says(refusal_of("64x36", Container::mov, {"av1"}), "--codec h264, hevc or prores"));
  CHECK(says(refusal_of("64x36", Container::mov, {.crf = 20}), "leave out --crf"));
  CHECK(says(refusal_of("65x36", Container::mp4, {"hevc"}), "--size 66x36"));
  CHECK(says(refusal_of("64x8", Container::mp4, {"hevc"}), "--size 64x16"));
  CHECK(says(refusal_of("64x36", Container::mp4, {.audio = "absent.wav"}), "read absent.wav"));
}

TEST_CASE("a video has 10 bits only if its codec is named, or is ProRes") {
  const Scene scene = scene_with("depth=16");
  Listener listener;
  CHECK(frame_depth_for(scene, Container::mp4, {"h264"}, listener.control) == 16);
  CHECK(frame_depth_for(scene, Container::mov, {}, listener.control) == 16);
  CHECK(frame_depth_for({}, Container::webm, {}, listener.control) == 8);
  CHECK(listener.warnings.empty());
  CHECK(frame_depth_for(scene, Container::mp4, {}, listener.control) == 8);
  CHECK(says(listener.warnings, "--codec"));
}

TEST_CASE("the cost of encoding follows the size, the quality, the bits and the codec") {
  const auto cost = [](const std::string& settings, const VideoOptions& options) {
    const Film film = film_with(settings);
    return estimate_encoding(film, plan_encoding(film, Container::mkv, options));
  };
  const EncodingCost usual = cost("size=1920x1080", {});
  CHECK(cost("size=3840x2160", {}).cpu_seconds_per_frame > 3 * usual.cpu_seconds_per_frame);
  CHECK(cost("size=1920x1080", {.crf = 30}).bytes_per_frame < usual.bytes_per_frame / 2);
  CHECK(cost("size=1920x1080 depth=16", {"h264"}).memory_bytes > usual.memory_bytes);
  CHECK(cost("size=1920x1080", {"prores"}).bytes_per_frame > 4 * usual.bytes_per_frame);
}

}  // namespace
}  // namespace esc::test
