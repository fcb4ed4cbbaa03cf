#include "zoom/video_format.hpp"

#include <algorithm>
#include <array>

#include "base/text.hpp"

namespace esc {
namespace {

struct ContainerKind {
  Container container;
  std::string_view extension, muxer, usual_codec;
};

constexpr std::array<ContainerKind, 4> kContainers{{
    {Container::mp4, ".mp4", "mp4", "h264"},
    {Container::mkv, ".mkv", "matroska", "h264"},
    {Container::webm, ".webm", "webm", "vp9"},
    {Container::mov, ".mov", "mov", "prores"},
}};

constexpr std::array<VideoCodec, 5> kCodecs{{
    {.name = "h264",
     .title = "H.264",
     .extensions = ".mp4 .mkv .mov",
     .default_crf = 20,
     .lead = 2,
     .needs_even_sides = true},
    {.name = "hevc",
     .title = "HEVC",
     .extensions = ".mp4 .mkv .mov",
     .default_crf = 22,
     .lead = 2,
     .needs_even_sides = true,
     .least_side = 16},
    {.name = "av1", .title = "AV1", .extensions = ".mp4 .mkv .webm", .default_crf = 30},
    {.name = "vp9", .title = "VP9", .extensions = ".webm .mkv .mp4", .default_crf = 28},
    {.name = "prores",
     .title = "ProRes",
     .extensions = ".mov .mkv",
     .working_container = Container::mov},
}};

const ContainerKind& kind_of(Container container) {
  return *std::ranges::find(kContainers, container, &ContainerKind::container);
}

/// "a, b or c"
std::string one_of(const std::vector<std::string_view>& choices) {
  std::string text;
  for (std::size_t k = 0; k < choices.size(); ++k) {
    if (k > 0) text += k + 1 < choices.size() ? ", " : " or ";
    text += choices[k];
  }
  return text;
}

/// Those that fit the container, or all.
std::string codec_names(std::optional<Container> container) {
  std::vector<std::string_view> names;
  for (const VideoCodec& codec : kCodecs) {
    if (!container || codec.fits(*container)) names.push_back(codec.name);
  }
  return one_of(names);
}

void check_size(const VideoCodec& codec, const Image& image) {
  const auto allowed = [&](std::int64_t side) {
    return std::max<std::int64_t>(codec.least_side,
                                  codec.needs_even_sides ? side + side % 2 : side);
  };
  if (allowed(image.width) == image.width && allowed(image.height) == image.height) return;
  const std::string need = std::min(image.width, image.height) < codec.least_side
                               ? fmt::format("needs sides of at least {} pixels", codec.least_side)
                               : "in yuv420p needs an even width and height";
  refuse("{} {}, not {}x{}; use --size {}x{}", codec.title, need, image.width, image.height,
         allowed(image.width), allowed(image.height));
}

}  // namespace

std::optional<Container> container_named_by(const std::string& path) {
  std::string name = lower(path);
  if (name.ends_with(".shard")) name.resize(name.rfind('.'));
  for (const ContainerKind& kind : kContainers) {
    if (name.ends_with(kind.extension)) return kind.container;
  }
  return std::nullopt;
}

std::string muxer_of(Container container) { return std::string(kind_of(container).muxer); }

bool VideoCodec::fits(Container container) const {
  return is_one_of(kind_of(container).extension, extensions);
}

std::string VideoCodec::containers_in_words() const { return one_of(words_of(extensions)); }

const VideoCodec& video_codec_named(std::string_view name) {
  for (const VideoCodec& codec : kCodecs) {
    if (codec.name == name) return codec;
  }
  refuse("the codec {} is unknown; this release has {}", excerpt(name), codec_names({}));
}

const VideoCodec& choose_codec(const Image& image, Container container,
                               const VideoOptions& options) {
  const ContainerKind& kind = kind_of(container);
  const VideoCodec& codec = video_codec_named(options.codec ? *options.codec : kind.usual_codec);
  if (!codec.fits(container)) {
    refuse("a {} file can't hold {}; name the output {}, or use --codec {}", kind.extension,
           codec.title, codec.containers_in_words(), codec_names(container));
  }
  if (options.crf && !codec.default_crf) {
    refuse("{} has one fixed quality; leave out --crf, or use --codec h264 or hevc", codec.title);
  }
  check_size(codec, image);
  return codec;
}

int frame_depth_for(const Scene& scene, Container container, const VideoOptions& options,
                    const Control& control) {
  if (scene.image.depth == 8 || options.codec || container == Container::mov) {
    return scene.image.depth;
  }
  // A scene may have its depth for the sake of stills, and few players take H.264 with 10 bits.
  control.warn(
      fmt::format("using 8 bits; for a video with 10, --depth 16 needs a --codec, such as {}",
                  container == Container::webm ? "vp9 or av1" : "hevc or av1"));
  return 8;
}

}  // namespace esc
