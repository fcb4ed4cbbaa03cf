// Renders a film to a video or to frames, in memory that does not grow with its depth or length.
#pragma once

#include <cstdint>
#include <string>

#include "zoom/frame_sink.hpp"

namespace esc {

struct ZoomSummary {
  std::int64_t frames = 0;          ///< in the film or shard
  std::int64_t resumed_frames = 0;  ///< of those, how many an earlier run had saved
  std::int64_t max_iter = 0;        ///< 0 if nothing was left to draw
};

/// `path` names a video, PNGs by a pattern, or with "-" a stream of PPMs. Works in the calling
/// thread's TBB arena. Bad input is refused before any work, and a failure or a cancellation leaves
/// an existing video untouched.
ZoomSummary render_film(Film film, const std::string& path, const ZoomOptions& options,
                        const Control& control);

/// Throws what render_film would throw for a video before its first frame, and writes nothing.
void check_video(const Film& film, const std::string& path, const ZoomOptions& options);

}  // namespace esc
