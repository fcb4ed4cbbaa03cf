#include "render/output_job.hpp"

#include <filesystem>

#include "deep/reference_cache.hpp"
#include "image/band_pipeline.hpp"
#include "render/band_source.hpp"
#include "render/output_plan.hpp"
#include "render/pixel_progress.hpp"
#include "scene/scene_toml.hpp"
#include "store/band_writer.hpp"
#include "store/still_shard.hpp"

namespace esc {

OutputSummary render_to_file(const Scene& scene, const std::string& path,
                             const OutputOptions& options, const Control& control) {
  OutputPlan plan = plan_output(scene, path, options, control);
  StillManifest& manifest = plan.manifest;
  if (const auto done = options.resume ? find_finished_shard(path, BandJournal::path_for(path),
                                                             manifest, kStillShards, control)
                                       : std::nullopt) {
    const std::int64_t pixels = manifest.pixels_in(manifest.bands());
    return {pixels, pixels, std::filesystem::file_size(path), done->max_iter};
  }
  BandWriter writer(path, plan.format, manifest, options.resume, control);
  ReferenceCache references({.file = reference_file_for(path, options.reference)});
  // Another CPU might fit the colours a shade differently.
  manifest.was_fitted = scene.color.fit.is_automatic;
  adopt_fit(manifest.scene, writer.identity());
  const auto source = make_band_source(manifest, options, control, references);
  manifest.max_iter = source->max_iter();
  manifest.scene = source->scene();
  manifest.toml = to_toml(manifest.scene);
  if (options.on_scene) options.on_scene(manifest.scene);

  const ImageSpec& spec = source->spec();
  BandCodec codec(manifest.codec(), spec);
  PixelProgress progress(control);
  AppearanceMeter appearance(spec);
  const auto produce = [&](std::int64_t position, EncodedBand& out) {
    control.check();
    const std::int64_t band = manifest.band_at(position);
    const Rect rect{0, band * spec.band_rows(), spec.width, spec.rows_in(band)};
    codec.encode(
        band,
        [&](std::byte* rows) {
          source->draw(rect, {rows, spec.width}, &progress);
          if (manifest.codec() != Codec::exr) appearance.add(rect, rows);
        },
        out);
    if (band == 0 && manifest.codec() == Codec::exr) out.prepend(bytes_of(source->header()));
  };

  const std::int64_t saved = writer.begin_resumable(manifest, produce);
  OutputSummary summary{manifest.pixels_in(manifest.bands()), manifest.pixels_in(saved), 0,
                        source->max_iter(), source->precision()};
  try {
    progress.start(summary.pixels - summary.resumed_pixels);
    run_bands(spec, saved, manifest.bands(), produce,
              [&](std::int64_t position, const EncodedBand& band) {
                writer.append(band);
                progress.report(manifest.pixels_in(position + 1) - summary.resumed_pixels);
              });
    codec.free_spare_memory();
    summary.bytes = writer.finish();
  } catch (...) {
    writer.suspend();
    throw;
  }
  references.remove_checkpoint();
  if (summary.resumed_pixels == 0 && !options.shard) {
    summary.appearance = appearance.result();
    summary.black_share = appearance.black_share();
  }
  return summary;
}

}  // namespace esc
