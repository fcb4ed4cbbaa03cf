// The workloads that make pixels and files out of a poster's counts.
#pragma once

#include "bench/workload.hpp"
#include "scene/scene.hpp"

namespace esc::bench {

/// Counts to sRGB, checked against the scalar colouring.
Workload color_workload(const Scene& poster);
/// Pixels to PNG bands, checked by inflating them with zlib.
Workload png_workload(const Scene& poster);
/// Scene to PNG through the band pipeline, all but the write. A stretch of each band is checked
/// against the scalar reference.
Workload poster_workload(const Scene& poster);

}  // namespace esc::bench
