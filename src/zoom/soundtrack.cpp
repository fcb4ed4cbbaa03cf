#include "zoom/soundtrack.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "base/text.hpp"
#include "zoom/ffmpeg.hpp"

namespace esc {
namespace {

using Flags = std::vector<std::string>;

/// The usual rate for video, and the only one that all of our encoders take.
constexpr double kSampleRate = 48000;
constexpr double kFadeSeconds = 0.5;
/// A film that takes its length from the sound is rounded to whole frames, which needs no fade.
constexpr double kUnnoticedSeconds = 0.05;
/// Players pass over a bad frame, or a wrong length in a header, and many files have one.
constexpr Ffmpeg::Damage kDamage = Ffmpeg::Damage::skipped;

/// Reads the sound with no tags or chapters, in a form that every encoder takes. Its times count
/// the samples, wherever the file's own clock began.
Flags reading(const std::string& path, const std::string& filters) {
  return {"-i",
          Ffmpeg::file_argument(path),
          "-map",
          "0:a:0",
          "-map_metadata",
          "-1",
          "-map_chapters",
          "-1",
          "-af",
          fmt::format("aformat=sample_rates={}:channel_layouts=mono|stereo|5.1,asetpts=N/SR/TB,{}",
                      kSampleRate, filters)};
}

/// The sound's length, or `limit` if it is longer.
double seconds_up_to(const std::string& path, double limit) {
  File::open_to_read(path);
  Flags words = reading(path, fmt::format("atrim=end_sample={},asetnsamples=n=48000:p=0",
                                          std::llround(limit * kSampleRate)));
  words.insert(words.end(), {"-f", "framecrc", "-"});
  Ffmpeg decoder(words, kDamage);
  std::string table;
  try {
    table = decoder.finish();
  } catch (const RunError& error) {
    if (std::string_view(error.what()).find("matches no streams") == std::string_view::npos) {
      refuse("cannot read sound from {}; give --audio a file such as a .wav, .flac or .mp3\n{}",
             path, error.what());
    }
  }
  // A packet's line has its stream, two times, its duration in samples, its size and a checksum.
  std::int64_t samples = 0;
  for (const TextLine& line : lines_of(table)) {
    const auto columns = split(line.text, ',');
    if (columns.size() >= 6 && columns[0] == "0") samples += whole_number(columns[3]).value_or(0);
  }
  if (samples == 0) refuse("{} has no sound; give --audio a file that has", path);
  return static_cast<double>(samples) / kSampleRate;
}

}  // namespace

double audio_seconds(const std::string& path) { return seconds_up_to(path, 1e9); }

void check_sound(const std::string& path, Container container, const VideoCodec& codec) {
  seconds_up_to(path, 1);
  const Flags encoding = sound_encoder_arguments(container, codec);
  Flags words{"-f", "s16le", "-ar", fmt::format("{}", kSampleRate), "-i", "pipe:0"};
  words.insert(words.end(), encoding.begin(), encoding.end());
  words.insert(words.end(), {"-f", "null", "-"});
  try {
    Ffmpeg trial(words);
    trial.write(std::vector<std::byte>(4096));
    trial.finish();
  } catch (const RunError& error) {
    if (!Ffmpeg::lacks_encoder(error)) throw;
    fail(
        "this ffmpeg has no {} encoder for the sound; install one that has (on Debian: apt-get "
        "install ffmpeg), or write {}\n{}",
        encoding[1], container == Container::mkv ? "an .mp4" : "an .mkv", error.what());
  }
}

void check_sound_survives(const std::string& path, const std::string& output) {
  std::error_code absent;
  if (std::filesystem::equivalent(path, output, absent)) {
    refuse("{} holds the film's sound, and would be replaced; name another output", output);
  }
}

void fit_sound(const std::string& path, double seconds, const std::string& wav) {
  const std::int64_t samples = std::llround(seconds * kSampleRate);
  std::string filters = fmt::format("apad=whole_len={0},atrim=end_sample={0}", samples);
  if (seconds_up_to(path, seconds + 1) > seconds + kUnnoticedSeconds) {
    const std::int64_t fade = std::llround(std::min(kFadeSeconds, seconds / 4) * kSampleRate);
    filters += fmt::format(",afade=t=out:start_sample={}:nb_samples={}", samples - fade, fade);
  }
  Flags words = reading(path, filters);
  words.insert(words.end(),
               {"-c:a", "pcm_s24le", "-f", "wav", "-rf64", "auto", Ffmpeg::file_argument(wav)});
  Ffmpeg(words, kDamage).finish();
}

Flags sound_encoder_arguments(Container container, const VideoCodec& codec) {
  if (codec.name == "prores") return {"-c:a", "pcm_s24le"};
  if (container == Container::mkv) return {"-c:a", "flac"};
  if (container == Container::webm) {
    // Opus needs 312 samples to start, and ffmpeg 5 would delay the frames to make room for them.
    return {"-c:a", "libopus", "-b:a", "192k", "-af", "asetpts=PTS+312/SR/TB"};
  }
  return {"-c:a", "aac", "-b:a", "256k"};
}

}  // namespace esc
