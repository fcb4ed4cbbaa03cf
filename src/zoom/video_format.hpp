// The kinds of video: containers, codecs, and which go together.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/control.hpp"
#include "scene/scene.hpp"

namespace esc {

enum class Container { mp4, mkv, webm, mov };

/// By the extension, in any letter case, and before any ".shard".
std::optional<Container> container_named_by(const std::string& path);
/// In ffmpeg's words.
std::string muxer_of(Container container);
/// Matroska and WebM are one family of formats, and MP4 and QuickTime the other.
inline bool is_matroska(Container container) {
  return container == Container::mkv || container == Container::webm;
}

struct VideoCodec {
  std::string_view name;        ///< as `--codec` and ffprobe have it
  std::string_view title;       ///< as people write it
  std::string_view extensions;  ///< of the containers that can hold it
  /// Keeps its segments. It has exact times, where Matroska rounds to milliseconds.
  Container working_container = Container::mp4;
  std::optional<int> default_crf{};  ///< empty if its quality is fixed
  /// How many frames before it is shown a frame may be decoded, with our settings.
  int lead = 0;
  bool needs_even_sides = false;
  int least_side = 1;

  [[nodiscard]] bool fits(Container container) const;
  /// ".mp4, .mkv or .mov"
  [[nodiscard]] std::string containers_in_words() const;
};

/// Throws InputError for an unknown name.
const VideoCodec& video_codec_named(std::string_view name);

/// What the user asks of a video.
struct VideoOptions {
  std::optional<std::string> codec{};
  std::optional<int> crf{};  ///< the quality; lower is better
  std::optional<std::string> audio{};
};

/// The codec that was asked for, or else the container's usual one. Throws InputError if it does
/// not suit the container, the frames' size or the other options.
const VideoCodec& choose_codec(const Image& image, Container container,
                               const VideoOptions& options);

/// The bits a channel, 8 or 16, with which to draw a video's frames. Warns if the scene has more.
int frame_depth_for(const Scene& scene, Container container, const VideoOptions& options,
                    const Control& control);

}  // namespace esc
