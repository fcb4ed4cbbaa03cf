#include "zoom/video_format.hpp"

#include "base/text.hpp"
#include "zoom/ffmpeg.hpp"

namespace esc {

std::optional<Container> container_named_by(const std::string& path) {
  std::string name = lower(path);
  if (name.ends_with(".shard")) name.resize(name.rfind('.'));
  if (name.ends_with(".mp4")) return Container::mp4;
  if (name.ends_with(".mkv")) return Container::mkv;
  if (name.ends_with(".webm")) return Container::webm;
  return std::nullopt;
}

std::string muxer_of(Container container) {
  if (container == Container::mp4) return "mp4";
  return container == Container::mkv ? "matroska" : "webm";
}

std::string codec_of(Container container) { return container == Container::webm ? "vp9" : "h264"; }

Encoding plan_encoding(const Film& film, Container container, const VideoOptions& options) {
  const std::string codec = codec_of(container);
  const Image& image = film.scene.image;
  if (codec == "h264" && (image.width % 2 != 0 || image.height % 2 != 0)) {
    refuse("H.264 in yuv420p needs an even width and height, not {}x{}; use --size {}x{}",
           image.width, image.height, image.width + image.width % 2,
           image.height + image.height % 2);
  }
  return {codec, options.crf.value_or(codec == "h264" ? 20 : 28)};
}

std::vector<std::string> encoder_arguments(const Film& film, const Encoding& encoding) {
  // Left alone, ffmpeg converts with the BT.601 matrix and tags nothing, and players assume BT.709.
  // Newer versions take the tags from the frames, which setparams marks, and not from the options.
  // The encoders' output depends on their thread count, so that is the same on every machine.
  const std::string line = fmt::format(
      "-f rawvideo -pixel_format rgb24 -video_size {}x{} -framerate {} -i pipe:0 "
      "-vf scale=out_color_matrix=bt709:out_range=tv:flags=area+accurate_rnd+full_chroma_inp,"
      "setsar=1,setparams=color_primaries=bt709:color_trc=iec61966-2-1 "
      "-pix_fmt yuv420p -color_range tv -colorspace bt709 -color_primaries bt709 "
      "-color_trc iec61966-2-1 -threads 8 -crf {} {}",
      film.scene.image.width, film.scene.image.height, film.fps, encoding.crf,
      encoding.codec == "h264" ? "-c:v libx264 -x264-params stitchable=1"
                               : "-c:v libvpx-vp9 -b:v 0 -cpu-used 4 -row-mt 1");
  const auto words = words_of(line);
  return {words.begin(), words.end()};
}

void try_encoder(const Film& film, const Encoding& encoding) {
  std::vector<std::string> words = encoder_arguments(film, encoding);
  words.insert(words.end(), {"-f", "null", "-"});
  try {
    Ffmpeg trial(words);
    trial.write(std::vector<std::byte>(3 * film.scene.image.width * film.scene.image.height));
    trial.finish();
  } catch (const RunError& error) {
    // Without the encoder, ffmpeg mostly stumbles over that encoder's options first.
    const std::string_view said = error.what();
    if (said.find("Unrecognized option") == said.npos &&
        said.find("Unknown encoder") == said.npos) {
      throw;
    }
    const bool h264 = encoding.codec == "h264";
    fail(
        "this ffmpeg has no {} encoder; install one that has (on Debian: apt-get install ffmpeg), "
        "or write {} or frames such as frames/%05d.png\n{}",
        h264 ? "libx264" : "libvpx-vp9", h264 ? "a .webm" : "an .mp4", said);
  }
}

}  // namespace esc
