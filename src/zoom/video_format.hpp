// The kinds of video, and how ffmpeg is told to encode them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "zoom/film.hpp"

namespace esc {

enum class Container { mp4, mkv, webm };

/// By the extension, in any letter case, and before any ".shard".
std::optional<Container> container_named_by(const std::string& path);
/// In ffmpeg's words.
std::string muxer_of(Container container);
/// "h264" or "vp9"
std::string codec_of(Container container);

/// What the user asks of a video.
struct VideoOptions {
  std::optional<std::string> codec{};
  std::optional<int> crf{};  ///< the quality; lower is better
  std::optional<std::string> audio{};
};

struct Encoding {
  std::string codec;  ///< empty for frames that are not encoded
  int crf = 0;
};

/// Throws InputError for a film that the container's codec can't take.
Encoding plan_encoding(const Film& film, Container container, const VideoOptions& options);

/// ffmpeg's arguments for encoding 8-bit frames from its standard input, up to the output's own.
std::vector<std::string> encoder_arguments(const Film& film, const Encoding& encoding);

/// Encodes one black frame, to learn whether ffmpeg is there, has the encoder, and takes this size.
/// Throws RunError.
void try_encoder(const Film& film, const Encoding& encoding);

}  // namespace esc
