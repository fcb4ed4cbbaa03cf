// Running `escapade zoom`, and looking at its films with ffprobe and ffmpeg.
#pragma once

#include <string>
#include <vector>

#include "support/files.hpp"
#include "support/process.hpp"

namespace esc::test {

using Words = std::vector<std::string>;

/// The arguments for a small film, then `more`.
Words zoom(const Words& more);
Outcome succeed(const Words& words, const TempDir& in);
bool says(const std::string& text, const std::string& part);
bool refuses(const Words& words, const TempDir& in, const std::string& cause);

/// Of the first video stream, or with "a:0" of the first sound.
std::string probe(const std::string& video, const std::string& entries,
                  const std::string& stream = "v:0");
/// Every frame, in 8-bit RGB or another of ffmpeg's formats.
std::string decode(const std::string& video, const std::string& format = "rgb24");
/// Each frame is shown at its own moment, to the millisecond that Matroska keeps, and the file
/// states the right rate, and the right length to within `slack` seconds.
void check_times(const std::string& video, int frames, double fps, double slack = 0.0015);

/// Runs escapade with an ffmpeg that is the real one, less the encoders in `hidden`.
Outcome run_without(const Words& hidden, const Words& words, const TempDir& in);

int pieces_in(const std::string& folder, const std::string& extension);

}  // namespace esc::test
