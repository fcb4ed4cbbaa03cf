// Renders a scene to a file of any size, in bounded memory.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "base/control.hpp"
#include "image/image_spec.hpp"
#include "kernel/isa.hpp"
#include "render/appearance.hpp"
#include "scene/scene.hpp"
#include "store/shard.hpp"

namespace esc {

class SavedSamples;

struct OutputOptions {
  Isa isa = Isa::automatic;
  Compression compression = Compression::fast;
  bool resume = false;
  std::optional<Shard> shard{};  ///< write a shard for `merge` instead of an image
  /// Keeps a deep view's reference orbit. Otherwise a long one has a checkpoint beside the output.
  std::optional<std::string> reference{};
  /// Colour these instead of iterating. The scene must come from recolored_scene.
  const SavedSamples* samples = nullptr;
  /// Is given the scene with its fit in numbers, before the first pixel.
  std::function<void(const Scene&)> on_scene{};
};

struct OutputSummary {
  std::int64_t pixels = 0;                     ///< in the image or shard
  std::int64_t resumed_pixels = 0;             ///< of those, how many an earlier run had saved
  std::uint64_t bytes = 0;                     ///< of the output
  std::int64_t max_iter = 0;                   ///< with `auto` resolved
  Precision precision = Precision::automatic;  ///< stays so if nothing was iterated
  Appearance appearance = Appearance::fine;    ///< judged only if this run drew the whole picture
  double black_share = 0;                      ///< likewise
};

/// The extension of `path` picks the format; "-" is PPM on standard output. Works in the calling
/// thread's TBB arena. Bad input is refused before any work, and a failure or a cancellation leaves
/// an existing output untouched. Progress counts the pixels that this run has to do.
OutputSummary render_to_file(const Scene& scene, const std::string& path,
                             const OutputOptions& options, const Control& control);

struct Estimate {
  double seconds = 0;  ///< wall time with the calling arena's threads
  std::uint64_t memory_bytes = 0;
  std::uint64_t file_bytes = 0;
  std::uint64_t disk_bytes = 0;               ///< at the peak, with temporary files
  std::optional<std::uint64_t> free_bytes{};  ///< on the output's disk; empty for a stream
  std::int64_t max_iter = 0;
  Precision precision = Precision::automatic;
};

/// What render_to_file would cost, from a sample of the image. Refuses the same bad input, writes
/// nothing but a reference that the options name, and warns if the disk is too small.
Estimate estimate_output(const Scene& scene, const std::string& path, const OutputOptions& options,
                         const Control& control);

}  // namespace esc
