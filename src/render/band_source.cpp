#include "render/band_source.hpp"

#include <algorithm>

#include "render/recolored_scene.hpp"
#include "render/renderer.hpp"
#include "render/sample_saver.hpp"
#include "render/saved_samples.hpp"
#include "render/view_fit.hpp"

namespace esc {
namespace {

class IteratedPicture final : public BandSource {
 public:
  IteratedPicture(const StillManifest& manifest, Isa isa, const Control& control,
                  ReferenceCache& references)
      : BandSource(manifest.spec()), renderer_(manifest.scene, isa, control, &references) {}

  void draw(const Rect& rect, const BandMemory& out, PixelProgress* progress) const override {
    const std::size_t pixel = bytes_per_pixel(spec_.format);
    renderer_.render(rect, spec_.format, out.rows + out.column * pixel, out.width * pixel,
                     progress);
  }
  [[nodiscard]] const Scene& scene() const override { return renderer_.scene(); }
  [[nodiscard]] std::int64_t max_iter() const override { return renderer_.max_iter(); }
  [[nodiscard]] Precision precision() const override { return renderer_.precision(); }

 private:
  Renderer renderer_;
};

Scene resolve_fit(Scene scene, const SavedSamples& samples, const Control& control) {
  if (scene.color.fit.is_automatic) scene.color.fit = samples.automatic_fit(control);
  if (Interior& interior = scene.color.interior; interior == Interior::automatic)
    interior = samples.has_cycles() ? automatic_interior(samples.probe(control)) : Interior::flat;
  return scene;
}

Colorizer colorizer_for(const Scene& scene, const SavedSamples& samples, Isa isa,
                        const Control& control) {
  const bool needs_probe = scene.color.coloring == Coloring::histogram;
  return {scene, samples.max_iter().value_or(0), isa,
          needs_probe ? make_histogram(samples.probe(control)) : Histogram()};
}

class RecoloredPicture final : public BandSource {
 public:
  RecoloredPicture(const StillManifest& manifest, const SavedSamples& samples, Isa isa,
                   const Control& control)
      : BandSource(manifest.spec()),
        scene_(resolve_fit(manifest.scene, samples, control)),
        tracking_(tracking_to_paint(scene_, manifest.codec())),
        samples_(samples),
        control_(control),
        colorizer_(colorizer_for(scene_, samples, resolve_isa(isa), control)) {}

  void draw(const Rect& rect, const BandMemory& out, PixelProgress* progress) const override {
    const std::size_t pixel = bytes_per_pixel(spec_.format);
    const std::size_t stride = out.width * pixel;
    for (std::int64_t done = 0; done < rect.height; done += samples_.rows_at_once()) {
      const Rect part{rect.x, rect.y + done, rect.width,
                      std::min(samples_.rows_at_once(), rect.height - done)};
      const auto source = samples_.load_rows(part.y, part.height, tracking_, control_);
      paint_tiles({scene_.image, *source, colorizer_}, part, spec_.format,
                  out.rows + done * stride + out.column * pixel, stride, progress);
    }
  }
  [[nodiscard]] const Scene& scene() const override { return scene_; }
  [[nodiscard]] std::int64_t max_iter() const override { return samples_.max_iter().value_or(0); }
  [[nodiscard]] Precision precision() const override { return Precision::automatic; }

 private:
  Scene scene_;
  Tracking tracking_;
  const SavedSamples& samples_;
  const Control& control_;
  Colorizer colorizer_;
};

}  // namespace

std::unique_ptr<BandSource> make_band_source(const StillManifest& manifest,
                                             const OutputOptions& options, const Control& control,
                                             ReferenceCache& references) {
  if (options.samples != nullptr) {
    return std::make_unique<RecoloredPicture>(manifest, *options.samples, options.isa, control);
  }
  if (manifest.codec() == Codec::exr) {
    return std::make_unique<SampleSaver>(manifest, options.isa, control, references);
  }
  return std::make_unique<IteratedPicture>(manifest, options.isa, control, references);
}

}  // namespace esc
