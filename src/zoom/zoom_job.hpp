// Renders a film to a video or to frames, in memory that does not grow with its depth or length.
#pragma once

#include <cstdint>
#include <string>

#include "deep/reference_cache.hpp"
#include "zoom/frame_sink.hpp"

namespace esc {

struct ZoomSummary {
  std::int64_t frames = 0;          ///< in the film or shard
  std::int64_t resumed_frames = 0;  ///< of those, how many an earlier run had saved
  std::int64_t max_iter = 0;        ///< 0 if nothing was left to draw
  std::int64_t new_samples = 0;     ///< of a saved map
};

/// `path` names a video, PNGs by a pattern, or with "-" a stream of PPMs. Works in the calling
/// thread's TBB arena. Bad input is refused before any work, and a failure or a cancellation leaves
/// an existing video untouched.
ZoomSummary render_film(Film film, const std::string& path, const ZoomOptions& options,
                        const Control& control);

/// Computes what the map that the options name lacks, or a shard's share of that, and draws
/// nothing.
ZoomSummary sample_map(const Film& film, const ZoomOptions& options, const Control& control);

/// Leaves the orbit of the film's deepest place in `references`. False if it needs none.
bool prepare_reference(const Film& film, const ZoomOptions& options, const Control& control,
                       ReferenceCache& references);

/// Throws what render_film, or without a path sample_map, would throw before any work. Writes
/// nothing, and gives the film the bits that its output takes.
void check_film(Film& film, const std::optional<std::string>& path, const ZoomOptions& options,
                const Control& control);

/// The frames that the options ask for. Throws InputError if there are too few to share.
FrameRange share_of(const Film& film, const ZoomOptions& options);

}  // namespace esc
