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

std::string probe(const std::string& video, const std::string& entries);
/// Every frame, in 8-bit RGB.
std::string decode(const std::string& video);
/// Each frame is shown at its own moment, to the millisecond that Matroska keeps, and the file
/// states the right length and rate.
void check_times(const std::string& video, int frames, double fps);

int pieces_in(const std::string& folder, const std::string& extension);

}  // namespace esc::test
