#include "zoom/soundtrack.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <filesystem>

#include "base/text.hpp"
#include "support/catch.hpp"
#include "support/scenes.hpp"
#include "zoom/film_checks.hpp"

namespace esc::test {
namespace {

namespace fs = std::filesystem;

void ffmpeg(const std::string& line, const TempDir& in) {
  const Outcome outcome = run(words("ffmpeg -v error " + line), {.directory = in.path()});
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
}

/// How loud a video's sound is in each hundredth of a second, where ffmpeg's test tone has 1.
std::vector<double> loudness(const std::string& video) {
  const std::string bytes =
      run({"ffmpeg", "-v", "error", "-i", video, "-ar", "48000", "-f", "f32le", "-"}).out;
  std::vector<double> peaks;
  std::vector<float> samples(480);
  for (std::size_t start = 0; start + 4 * samples.size() <= bytes.size();
       start += 4 * samples.size()) {
    std::memcpy(samples.data(), &bytes[start], 4 * samples.size());
    peaks.push_back(8 * std::ranges::max(samples));
  }
  return peaks;
}

TEST_CASE("a sound's length is what it decodes to", "[any-ffmpeg][minutes-if-sanitized]") {
  const TempDir dir;
  // Without its header, an MP3 that begins in silence seems several times longer than it is.
  ffmpeg(
      "-f lavfi -i anoisesrc=d=1,adelay=1500 -f lavfi -i color=s=16x16:d=4 "
      "-map 0 -q:a 2 -write_xing 0 vbr.mp3 -map 0 file:-a:b.ogg "
      "-map 0 -map 1 -c:v png -vf trim=end_frame=1 -disposition:v attached_pic cover.m4a "
      "-map 0 -map 1 -c:a flac -output_ts_offset 7 video.mkv -map 1 silent.mp4 "
      "-map 0 -seekable 0 streamed.wav",
      dir);
  for (const char* name : {"vbr.mp3", "-a:b.ogg", "cover.m4a", "video.mkv", "streamed.wav"}) {
    INFO(name);
    CHECK(std::abs(audio_seconds(dir / name) - 2.5) < (name[1] == 'b' ? 0.06 : 0.025));
  }
  write_file(dir / "text.mp3", "la la la");
  CHECK(says(refusal([&] { audio_seconds(dir / "text.mp3"); }), "cannot read sound from"));
  CHECK(says(refusal([&] { audio_seconds(dir / "silent.mp4"); }), "silent.mp4 has no sound"));
  CHECK(says(refusal([&] { audio_seconds(dir / "absent.wav"); }), "No such file"));
}

TEST_CASE("sound is fitted to the film, whose frames stay as they are",
          "[any-ffmpeg][minutes-if-sanitized]") {
  const TempDir dir;
  ffmpeg("-f lavfi -i sine=440:d=3 long.wav -t 0.5 short.wav", dir);
  succeed(zoom(words("--frames 30 --audio long.wav -o a.webm")), dir);
  check_times(dir / "a.webm", 30, 30, 0.02);
  CHECK(says(probe(dir / "a.webm", "stream=codec_name", "a:0"), "opus"));
  const std::vector<double> cut = loudness(dir / "a.webm");
  REQUIRE(cut.size() == 100);
  CHECK(cut[70] > 0.9);
  CHECK(cut[98] < 0.15);

  succeed(zoom(words("--frames 30 --audio short.wav -o a.mov")), dir);
  check_times(dir / "a.mov", 30, 30);
  CHECK(says(probe(dir / "a.mov", "stream=codec_name", "a:0"), "pcm_s24le"));
  const std::vector<double> padded = loudness(dir / "a.mov");
  REQUIRE(padded.size() == 100);
  CHECK(padded[48] > 0.9);
  CHECK(padded[52] == 0);

  const Outcome outcome = run_without({"aac"}, zoom(words("--audio long.wav -o a.mp4")), dir);
  CHECK(says(outcome.err, "no aac encoder"));
  CHECK(refuses(zoom(words("--audio a.mov -o ./a.mov")), dir, "would be replaced"));
  CHECK(dir.names() == words("a.mov a.webm long.wav short.wav"));
}

TEST_CASE("shards remember their sound, and merge without a gap in it", "[any-ffmpeg]") {
  const TempDir dir;
  const TempDir elsewhere;
  const std::string tone = "-50%: a\ntone.wav";
  ffmpeg("-f lavfi -i sine=440:d=0.4 other.wav", dir);
  fs::copy(dir / "other.wav", dir / tone);
  const auto shard = [&](const std::string& index, const std::string& audio) {
    return succeed(zoom({"--frames", "12", "--shard", index + "/2", "--resume", "--audio=" + audio,
                         "-o", index + ".mp4"}),
                   dir);
  };
  const Words merge{"merge", dir / "1.mp4", dir / "2.mp4", "-o", "a.mp4"};
  shard("1", tone);
  shard("2", "other.wav");
  CHECK(refuses(merge, elsewhere, "choose one with --audio"));
  CHECK(says(shard("2", tone).err, "6 resumed"));

  succeed(merge, elsewhere);
  check_times(elsewhere / "a.mp4", 12, 30);
  CHECK(says(probe(elsewhere / "a.mp4", "stream=codec_name", "a:0"), "aac"));
  const std::vector<double> peaks = loudness(elsewhere / "a.mp4");
  REQUIRE(peaks.size() >= 40);
  CHECK(*std::min_element(peaks.begin(), peaks.begin() + 39) > 0.8);

  fs::remove(dir / tone);
  CHECK(refuses(merge, elsewhere, tone + ": No such file or directory; say where it is now"));
  Words with_sound = merge;
  with_sound.insert(with_sound.end(), {"--audio", "a.mp4"});
  CHECK(refuses(with_sound, elsewhere, "would be replaced"));
  with_sound.back() = dir / "other.wav";
  const std::string before = read_file(elsewhere / "a.mp4");
  succeed(with_sound, elsewhere);
  CHECK((read_file(elsewhere / "a.mp4") == before));
  CHECK(refuses(words("merge 1.mp4 --audio other.wav -o a.png"), dir, "--audio is for videos"));
}

TEST_CASE("sound may be added to saved work", "[minutes-if-sanitized]") {
  const TempDir dir;
  fs::copy(fixture("zoom-1"), dir.path(), fs::copy_options::recursive);
  ffmpeg("-f lavfi -i sine=440:d=1 tone.flac", dir);
  const Words command = words(
      "zoom scene.toml --from-zoom 1 --method fast --frames 125 --resume --audio tone.flac "
      "-o saved.mp4");
  CHECK(says(succeed(command, dir).err, "121 resumed"));
  CHECK(loudness(dir / "saved.mp4").at(50) > 0.9);
}

}  // namespace
}  // namespace esc::test
