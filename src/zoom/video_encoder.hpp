// Which of ffmpeg's encoders makes a video, what it is told, and what that costs.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "zoom/film.hpp"
#include "zoom/video_format.hpp"

namespace esc {

struct Encoding {
  std::string codec;  ///< empty for frames that are not encoded
  std::optional<int> crf{};
  std::string encoder{};  ///< in ffmpeg's words
  /// What else pieces must have in common to be joined, for a codec where that depends on the
  /// ffmpeg at hand: AV1's encoder, or HEVC's with a checksum of its headers. Finding it out has
  /// tried the encoder.
  std::optional<std::string> variant{};
};

/// Throws as choose_codec does. For a codec with variants, it also throws as try_encoder does.
Encoding plan_encoding(const Film& film, Container container, const VideoOptions& options);

/// ffmpeg's arguments for encoding so many frames from its standard input, up to the output's own.
/// Frames of 16 bits become a video of 10.
std::vector<std::string> encoder_arguments(const Film& film, const Encoding& encoding,
                                           std::int64_t frames);

/// Encodes one black frame, to learn whether ffmpeg is there, has the encoder, and takes this size.
/// Throws RunError.
void try_encoder(const Film& film, const Encoding& encoding);

/// Throws for all that would stop the picture or the sound from being encoded. Writes nothing.
void check_encoding(const Film& film, Container container, const VideoOptions& options);

/// Typical figures. A film's bytes may be several times more or fewer, as its detail decides.
struct EncodingCost {
  double bytes_per_frame = 0;
  double cpu_seconds_per_frame = 0;
  double memory_bytes = 0;  ///< of one ffmpeg
};
EncodingCost estimate_encoding(const Film& film, const Encoding& encoding);

/// How many threads one ffmpeg starts, at most.
int encoder_threads(const Encoding& encoding);

}  // namespace esc
