#include "zoom/video_encoder.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/text.hpp"
#include "zoom/ffmpeg.hpp"
#include "zoom/soundtrack.hpp"

namespace esc {
namespace {

/// For each pixel of an 8-bit frame, at the codec's default quality. docs/video.md says how these
/// were measured.
struct PixelCost {
  double bytes, nanoseconds, memory;
  double memory_at_10_bits;
  double crf_per_halving;  ///< of the bytes
};

struct Encoder {
  std::string_view name, codec;
  /// {0} is the --crf, and {1} the same on a scale up to 255. An encoder's output may depend on its
  /// thread count, so that is the same on every machine.
  std::string_view arguments;
  PixelCost cost;
  int threads = 32;
};

/// Of a codec's encoders, the quickest comes first.
constexpr std::array<Encoder, 7> kEncoders{{
    {"libx264", "h264", "-crf {0} -x264-params stitchable=1", {0.055, 63, 280, 500, 4.8}},
    // Closed groups of pictures let an editor cut at any key frame. With `info`, the headers would
    // name the CPU.
    {"libx265",
     "hevc",
     "-crf {0} -x265-params log-level=error:info=0:open-gop=0:pools=8:frame-threads=3",
     {0.058, 180, 280, 460, 5.2}},
    {"libsvtav1",
     "av1",
     "-crf {0} -preset 8 -svtav1-params lp=4",
     {0.053, 240, 300, 490, 9.5},
     128},
    {"libaom-av1", "av1", "-crf {0} -b:v 0 -cpu-used 6 -row-mt 1", {0.042, 760, 280, 500, 9.5}},
    {"librav1e", "av1", "-qp {1} -speed 9 -tiles 4", {0.026, 600, 550, 790, 9.5}},
    {"libvpx-vp9", "vp9", "-crf {0} -b:v 0 -cpu-used 4 -row-mt 1", {0.079, 175, 280, 390, 11.4}},
    {"prores_ks", "prores", "-profile:v hq", {0.38, 190, 70, 70, 0}},
}};
constexpr double kFfmpegBytes = 60e6;
constexpr double kSlowingAt10Bits = 1.3;

const Encoder& encoder_of(const Encoding& encoding) {
  return *std::ranges::find(kEncoders, encoding.encoder, &Encoder::name);
}

/// By the limits of the oldest versions, so that every machine makes the same choice.
bool takes(const Encoder& encoder, const Film& film) {
  const Image& image = film.scene.image;
  const std::int64_t least = std::min(image.width, image.height);
  if (encoder.name == "librav1e") return least >= 16;
  if (encoder.name != "libsvtav1") return true;
  return least >= 64 && image.height <= 8704 && image.width % 2 == 0 && image.height % 2 == 0 &&
         film.fps <= 240;
}

/// Encodes a black frame. Returns a checksum of the stream's headers, which is empty if it has
/// none; or nothing if the encoder is missing, and then ffmpeg's words are in `complaint`.
std::optional<std::string> run_trial(const Film& film, const Encoding& encoding,
                                     std::string& complaint) {
  const Image& image = film.scene.image;
  std::vector<std::string> words = encoder_arguments(film, encoding, 1);
  words.insert(words.end(), {"-flags", "+global_header", "-f", "framecrc", "-"});
  Ffmpeg trial(words);
  try {
    trial.write(std::vector<std::byte>(3 * image.width * image.height * image.depth / 8));
    const std::string table = trial.finish();
    for (const TextLine& line : lines_of(table)) {
      if (line.text.starts_with("#extradata")) return std::string(words_of(line.text, " ,").at(3));
    }
    return "";
  } catch (const RunError& error) {
    complaint = error.what();
    if (Ffmpeg::lacks_encoder(error)) return std::nullopt;
    fail("{} could not encode a frame of {}x{}; try another --size or --codec\n{}",
         encoding.encoder, image.width, image.height, complaint);
  }
}

[[noreturn]] void fail_without(const std::string& encoders, std::string_view codec,
                               const std::string& complaint) {
  fail(
      "this ffmpeg has no {} encoder; install one that has (on Debian: apt-get install ffmpeg), "
      "or write {} or frames such as frames/%05d.png\n{}",
      encoders, codec == "h264" ? "VP9 in a .webm" : "H.264 in an .mp4", complaint);
}

}  // namespace

Encoding plan_encoding(const Film& film, Container container, const VideoOptions& options) {
  const VideoCodec& codec = choose_codec(film.scene.image, container, options);
  Encoding encoding{std::string(codec.name), options.crf ? options.crf : codec.default_crf};
  std::vector<std::string> missing;
  std::string complaint;
  for (const Encoder& encoder : kEncoders) {
    if (encoder.codec != codec.name || !takes(encoder, film)) continue;
    encoding.encoder = encoder.name;
    if (!is_one_of(codec.name, "hevc av1")) return encoding;
    if (const auto headers = run_trial(film, encoding, complaint)) {
      // A whole HEVC video has one set of headers. AV1 repeats its own at each key frame.
      encoding.variant = codec.name == "av1"
                             ? encoding.encoder
                             : fmt::format("{} with headers {}", encoder.name, *headers);
      return encoding;
    }
    missing.push_back(encoding.encoder);
  }
  fail_without(join(missing, " or "), codec.name, complaint);
}

std::vector<std::string> encoder_arguments(const Film& film, const Encoding& encoding,
                                           std::int64_t frames) {
  const Image& image = film.scene.image;
  const bool wide = image.depth == 16;
  // ffmpeg's conversion takes 255 × 256 for white, so ours would come out at 943 and not at 940.
  const std::string white =
      wide ? fmt::format("lutrgb=r={0}:g={0}:b={0},", "val*256/257+0.5") : std::string();
  const char* pixels = wide ? "yuv420p10le" : "yuv420p";
  if (encoding.codec == "prores") pixels = "yuv422p10le";
  const int crf = encoding.crf.value_or(0);
  // Left alone, ffmpeg converts with the BT.601 matrix and tags nothing, and players assume BT.709.
  // Newer versions take the tags from the frames, which setparams marks, and not from the options.
  std::string line = fmt::format(
      "-f rawvideo -pixel_format {} -video_size {}x{} -framerate {} -i pipe:0 "
      "-vf {}scale=out_color_matrix=bt709:out_range=tv:flags=area+accurate_rnd+full_chroma_inp,"
      "setsar=1,setparams=color_primaries=bt709:color_trc=iec61966-2-1:colorspace=bt709 "
      "-pix_fmt {} -color_range tv -colorspace bt709 -color_primaries bt709 "
      "-color_trc iec61966-2-1 -threads 8 -c:v {} {}",
      wide ? "rgb48le" : "rgb24", image.width, image.height, film.fps, white, pixels,
      encoding.encoder, fmt::format(fmt::runtime(encoder_of(encoding).arguments), crf, 4 * crf));
  // In so short a clip, x265 takes the decoding times from memory that it never set.
  if (encoding.codec == "hevc" && frames <= 2) line += " -bsf:v setts=pts=PTS:dts=PTS";
  const auto words = words_of(line);
  return {words.begin(), words.end()};
}

void try_encoder(const Film& film, const Encoding& encoding) {
  if (encoding.variant) return;
  std::string complaint;
  if (!run_trial(film, encoding, complaint)) {
    fail_without(encoding.encoder, encoding.codec, complaint);
  }
}

void check_encoding(const Film& film, Container container, const VideoOptions& options) {
  const VideoCodec& codec = choose_codec(film.scene.image, container, options);
  if (options.audio) check_sound(*options.audio, container, codec);
  try_encoder(film, plan_encoding(film, container, options));
}

EncodingCost estimate_encoding(const Film& film, const Encoding& encoding) {
  if (encoding.codec.empty()) return {};
  const Image& image = film.scene.image;
  const auto pixels = static_cast<double>(image.width * image.height);
  const PixelCost& cost = encoder_of(encoding).cost;
  double bytes = cost.bytes * pixels;
  if (encoding.crf) {
    const int finer = *video_codec_named(encoding.codec).default_crf - *encoding.crf;
    bytes *= std::exp2(finer / cost.crf_per_halving);
  }
  const bool wide = image.depth == 16;
  const double slowing = wide && encoding.codec != "prores" ? kSlowingAt10Bits : 1;
  return {bytes, cost.nanoseconds * 1e-9 * slowing * pixels,
          kFfmpegBytes + (wide ? cost.memory_at_10_bits : cost.memory) * pixels};
}

int encoder_threads(const Encoding& encoding) { return encoder_of(encoding).threads; }

}  // namespace esc
