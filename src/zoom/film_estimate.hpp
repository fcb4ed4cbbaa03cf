// `zoom --dry-run`: times small pieces from all along a film, and scales up.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "zoom/frame_sink.hpp"

namespace esc {

struct FilmEstimate {
  std::int64_t frames = 0;
  std::int64_t max_iter = 0;
  double seconds = 0;       ///< wall time with the calling arena's threads
  double memory_bytes = 0;  ///< with the encoders'
  double file_bytes = 0;
  double map_bytes = 0;   ///< that a saved map will grow by
  double disk_bytes = 0;  ///< at the peak, with the map and temporary files
  std::optional<std::uint64_t> free_bytes{};
};

/// Of render_film, or without a path of sample_map. Refuses the same bad input, writes nothing but
/// a reference that the options name, and warns if a disk is too small or the film will flash.
FilmEstimate estimate_film(Film film, const std::optional<std::string>& path,
                           const ZoomOptions& options, const Control& control);

}  // namespace esc
