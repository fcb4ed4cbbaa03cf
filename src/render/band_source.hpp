// What fills a still's bands: colours from iterating, escape data to be saved, or colours from
// saved escape data.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>

#include "render/output_job.hpp"
#include "sample/sample_source.hpp"
#include "store/still_manifest.hpp"

namespace esc {

class PixelProgress;
class ReferenceCache;

/// Rows of `width` pixels with no gaps between them, and the column where a rectangle is to begin.
struct BandMemory {
  std::byte* rows = nullptr;
  std::int64_t width = 0;
  std::int64_t column = 0;
};

class BandSource {
 public:
  BandSource(const BandSource&) = delete;
  BandSource& operator=(const BandSource&) = delete;
  virtual ~BandSource() = default;

  /// Several threads may call it at once. `progress` may be null. Throws Cancelled.
  virtual void draw(const Rect& rect, const BandMemory& out, PixelProgress* progress) const = 0;
  /// An EXR's header depends on the samples. It is part of the first band, and so is resumed and
  /// merged with that.
  [[nodiscard]] virtual std::string header() const { return {}; }

  [[nodiscard]] const ImageSpec& spec() const { return spec_; }
  // With `auto` resolved.
  [[nodiscard]] virtual const Scene& scene() const = 0;
  [[nodiscard]] virtual std::int64_t max_iter() const = 0;
  /// `automatic` if nothing is iterated.
  [[nodiscard]] virtual Precision precision() const = 0;

 protected:
  explicit BandSource(ImageSpec spec) : spec_(std::move(spec)) {}

  ImageSpec spec_;
};

/// Does all that precedes the first pixel, and throws as prepare_evaluator does. The control, the
/// references and the options' samples outlive the result.
std::unique_ptr<BandSource> make_band_source(const StillManifest& manifest,
                                             const OutputOptions& options, const Control& control,
                                             ReferenceCache& references);

}  // namespace esc
