// A film's sound, from the first sound stream of any file that ffmpeg reads.
#pragma once

#include <string>
#include <vector>

#include "zoom/video_format.hpp"

namespace esc {

/// Found by decoding it all, since a header may only guess. Throws InputError if the file can't be
/// read or has no sound, and RunError without ffmpeg.
double audio_seconds(const std::string& path);

/// Throws as audio_seconds does, or RunError if ffmpeg can't encode the sound for such a video.
void check_sound(const std::string& path, Container container, const VideoCodec& codec);

/// Throws InputError if writing `output` would replace the sound's file.
void check_sound_survives(const std::string& path, const std::string& output);

/// Writes a WAV file of just that length. A longer sound fades out, and silence follows a shorter.
void fit_sound(const std::string& path, double seconds, const std::string& wav);

/// ffmpeg's arguments for encoding such a WAV file's sound into a video.
std::vector<std::string> sound_encoder_arguments(Container container, const VideoCodec& codec);

}  // namespace esc
