// The escape data in an EXR, ours or another program's, as a source of samples.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "exr/strip_cache.hpp"
#include "render/exr_channels.hpp"
#include "sample/sample_source.hpp"
#include "scene/fractal.hpp"
#include "scene/settings.hpp"

namespace esc {

/// Several threads may use it at once. Whatever is wrong with the file is an InputError.
class SavedSamples {
 public:
  /// Checks that the file is whole. Altered samples are found only as they are read. The
  /// colour settings among `overrides` replace parts of a location, as they do for load_scene.
  SavedSamples(const std::string& path, const Control& control, const Settings& overrides = {});

  [[nodiscard]] const std::string& name() const { return file_.name(); }
  /// It has the size and the antialiasing of the samples.
  [[nodiscard]] const Scene& scene() const { return scene_; }
  /// If not, the file has none that can be imported, and the scene's fractal and view mean nothing.
  [[nodiscard]] bool has_own_scene() const { return has_own_scene_; }
  /// What it holds beyond counts.
  [[nodiscard]] Tracking tracking() const { return codec_.tracking(); }
  /// Of the inside. The same channels may hold only the points that orbits converged to.
  [[nodiscard]] bool has_cycles() const {
    return tracking().attractor && shows_cycles(scene_.color);
  }
  [[nodiscard]] bool has_fractions() const { return codec_.find("NF") != nullptr; }
  [[nodiscard]] std::optional<std::int64_t> max_iter() const { return max_iter_; }
  /// Tells these samples from others.
  [[nodiscard]] std::uint32_t checksum() const { return checksum_; }

  /// The samples of Points::scatter, with slopes, which are 0 if the file has none. Our files have
  /// those of a direct render. In another program's, the nearest samples stand in, and all of it is
  /// read.
  [[nodiscard]] EscapeBuffer probe(const Control& control) const;
  /// Our files have that of a direct render. Another program's is fitted to its probe.
  [[nodiscard]] Fit automatic_fit(const Control& control) const;

  /// How many rows of pixels take a few megabytes.
  [[nodiscard]] std::int64_t rows_at_once() const;
  /// Decompresses rows of pixels. The result gives their `wanted` channels, with the scene's
  /// antialiasing; or the middle sample of each pixel, if that is odd. `control` outlives it.
  [[nodiscard]] std::unique_ptr<SampleSource> load_rows(std::int64_t first, std::int64_t count,
                                                        Tracking wanted,
                                                        const Control& control) const;

 private:
  class Rows;

  Scene read_scene(const Control& control, Settings overrides);
  void read_stored_probe(EscapeBuffer& samples) const;
  void gather_probe(EscapeBuffer& samples, const Control& control) const;

  ExrFile file_;
  bool has_own_scene_ = true;
  Scene scene_;
  ExrRowCodec codec_;
  std::optional<std::int64_t> max_iter_;
  std::uint32_t checksum_;
  mutable StripCache strips_{file_};
  mutable std::atomic<bool> has_warned_of_gaps_{false};
};

}  // namespace esc
