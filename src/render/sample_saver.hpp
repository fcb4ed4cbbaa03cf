// Iterates a scene's samples, and lays them out as the rows of an EXR.
#pragma once

#include <memory>

#include "render/band_source.hpp"
#include "render/exr_channels.hpp"
#include "sample/view_source.hpp"

namespace esc {

class SampleSaver final : public BandSource {
 public:
  SampleSaver(const StillManifest& manifest, Isa isa, const Control& control,
              ReferenceCache& references);

  void draw(const Rect& rect, const BandMemory& out, PixelProgress* progress) const override;
  [[nodiscard]] std::string header() const override { return header_; }
  [[nodiscard]] const Scene& scene() const override { return scene_; }
  [[nodiscard]] std::int64_t max_iter() const override { return evaluator_->plan().max_iter; }
  [[nodiscard]] Precision precision() const override {
    return evaluator_->plan().numbers.precision;
  }

 private:
  /// The view's probe, compressed as one more row of the file would be.
  [[nodiscard]] std::vector<std::byte> packed_probe(const Control& control) const;

  std::shared_ptr<const Evaluator> evaluator_;
  Scene scene_;
  ViewSource source_;
  ExrRowCodec codec_;
  std::string header_;
};

}  // namespace esc
