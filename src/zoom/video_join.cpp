// The clips' own times can't be trusted across a join:
// - H.264 and HEVC are decoded two frames before they are shown, but the encoders leave that lead
//   out of a clip of one or two frames, so the decoding time would step back after it.
// - Matroska rounds times to milliseconds, and ffmpeg's concat demuxer reads every clip's times in
//   the first clip's units.
// So the clips are brought into MP4 with one unit, and every packet is timed afresh from the frame
// rate. That step is always from MP4 to MP4: before ffmpeg 6.1, the filter that does it mixes up
// the units of its input and its output. QuickTime, which ProRes needs, counts as MP4 here.
#include "zoom/video_join.hpp"

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "zoom/ffmpeg.hpp"
#include "zoom/soundtrack.hpp"

namespace esc {
namespace {

namespace fs = std::filesystem;
using Flags = std::vector<std::string>;

constexpr std::string_view kMatroskaMagic = "\x1A\x45\xDF\xA3";
constexpr double kTicksPerFrame = 1000;

bool is_in_matroska(const Clip& clip) {
  return read_file_start(clip.path, kMatroskaMagic.size()) == kMatroskaMagic;
}

void append(Flags& words, const Flags& more) {
  words.insert(words.end(), more.begin(), more.end());
}

/// `writing` may begin with another input.
void copy_stream(Flags reading, const std::string& from, const Flags& writing,
                 const std::string& to) {
  Flags words = std::move(reading);
  append(words, {"-i", Ffmpeg::file_argument(from)});
  append(words, writing);
  append(words, {"-c:v", "copy", "-fflags", "+bitexact", Ffmpeg::file_argument(to)});
  Ffmpeg(words).finish();
}

/// What ffmpeg 5.1 and later can do. Older ones do what they can.
struct Abilities {
  bool sets_times = true;  ///< since 4.4
  bool sets_durations = true;
  bool takes_clip_options = true;
};

Abilities ask_abilities() {
  const std::string help = Ffmpeg({"-h", "bsf=setts"}).finish();
  return {help.find("-dts") != help.npos, help.find("-duration") != help.npos, false};
}

/// The clips are named by links in the folder, so that no path needs quoting.
void link_into_folder(std::vector<Clip>& clips, const WorkFolder& folder) {
  for (Clip& clip : clips) {
    if (fs::path(clip.path).parent_path() == folder.path()) continue;
    const std::string link = folder.scratch(std::to_string(clip.frames.first));
    fs::create_symlink(fs::absolute(clip.path), link);
    clip.path = link;
  }
}

/// For ffmpeg's concat demuxer.
std::string concat_script(const std::vector<Clip>& clips, double fps, const Abilities& ffmpeg) {
  const auto microseconds = [&](std::int64_t frame) {
    return std::llround(static_cast<double>(frame - clips[0].frames.first) * 1e6 / fps);
  };
  std::string script = "ffconcat version 1.0\n";
  for (const Clip& clip : clips) {
    script += fmt::format("file {}\nduration {}us\n", fs::path(clip.path).filename().string(),
                          microseconds(clip.frames.end) - microseconds(clip.frames.first));
    // ffmpeg would decode a frame of each clip to learn its format, which the first has told it.
    // That is most of the time that a join takes.
    if (ffmpeg.takes_clip_options && &clip != clips.data())
      script += "option codec_whitelist none\n";
  }
  return script;
}

/// Shows each packet at the nearest whole frame, and decodes the Nth at frame N less the lead.
Flags retiming(const Joining& how, const Abilities& ffmpeg) {
  if (!ffmpeg.sets_times) return {};
  const std::string tick = fmt::format("(TB*{})", how.fps);  // in frames
  std::string filter = fmt::format("setts=pts=round(round(PTS*{0})/{0}):dts=round((N-{1})/{0})",
                                   tick, how.codec.lead);
  if (ffmpeg.sets_durations) filter += fmt::format(":duration=round(1/{})", tick);
  return {"-bsf:v", filter};
}

/// Writes the sound at the film's length to `wav`, and gives the flags that add it to the video.
Flags prepare_sound(const Joining& how, std::int64_t frames, const std::string& wav) {
  fit_sound(*how.audio, static_cast<double>(frames) / how.fps, wav);
  Flags flags{"-i", Ffmpeg::file_argument(wav), "-map", "0:v", "-map", "1:a"};
  append(flags, sound_encoder_arguments(how.container, how.codec));
  append(flags, {"-flags:a", "+bitexact"});
  return flags;
}

}  // namespace

std::string join_clips(std::vector<Clip> clips, const Joining& how, const WorkFolder& folder,
                       const Control& control) {
  const std::string wav = folder.scratch("sound");
  const Flags sound = how.audio
                          ? prepare_sound(how, clips.back().frames.end - clips[0].frames.first, wav)
                          : Flags();
  control.check();

  const std::string working_muxer = muxer_of(how.codec.working_container);
  const bool copied = std::ranges::any_of(clips, is_in_matroska);
  if (copied) {
    const std::string ticks = std::to_string(std::lround(how.fps * kTicksPerFrame));
    for (Clip& clip : clips) {
      control.check();
      const std::string copy = folder.scratch(std::to_string(clip.frames.first));
      copy_stream({}, clip.path, {"-video_track_timescale", ticks, "-f", working_muxer}, copy);
      clip.path = copy;
    }
  }

  const std::string script = folder.scratch("clips");
  std::string mp4 = folder.scratch("mp4");
  link_into_folder(clips, folder);
  const bool is_last_step = !is_matroska(how.container);
  const auto concatenate = [&](const Abilities& ffmpeg) {
    File::create(script).write(bytes_of(concat_script(clips, how.fps, ffmpeg)));
    Flags writing{"-f", working_muxer};
    if (is_last_step) {
      writing = sound;
      append(writing, {"-f", muxer_of(how.container), "-movflags", "+faststart"});
      // Apple's players take HEVC under this name only.
      if (how.codec.name == "hevc") append(writing, {"-tag:v", "hvc1"});
    }
    append(writing, retiming(how, ffmpeg));
    copy_stream({"-f", "concat", "-safe", "0", "-auto_convert", "0"}, script, writing, mp4);
  };
  try {
    concatenate({});
  } catch (const RunError&) {
    // Asking takes as long as starting ffmpeg, so it waits until there is reason to. Any other
    // failure happens again, and is then reported.
    control.check();
    concatenate(ask_abilities());
  }
  if (copied) {
    for (const Clip& clip : clips) fs::remove(clip.path);
  }
  if (is_last_step) return mp4;

  std::string matroska = folder.scratch("matroska");
  Flags writing = sound;
  append(writing, {"-f", muxer_of(how.container), "-live", how.open_ended ? "1" : "0"});
  copy_stream({}, mp4, writing, matroska);
  fs::remove(mp4);
  return matroska;
}

}  // namespace esc
