#include "explore/png_stream.hpp"

#include <vector>

#include "image/band_pipeline.hpp"
#include "image/png.hpp"
#include "render/pixel_progress.hpp"
#include "render/renderer.hpp"
#include "sample/auto_stretch.hpp"

namespace esc::explore {

void stream_png(const Scene& scene, Isa isa, const Control& control,
                const std::function<void(std::string_view)>& write) {
  const Renderer renderer(resolve_stretch(scene, isa, control), isa, control);
  const Image& image = renderer.scene().image;
  const ImageSpec spec{image.width, image.height,
                       image.depth == 16 ? PixelFormat::rgb16 : PixelFormat::rgb8, image.dpi,
                       to_toml(renderer.scene())};
  BandCodec codec(Codec::png, spec);
  PixelProgress progress(control);
  const auto produce = [&](std::int64_t band, EncodedBand& out) {
    control.check();
    const Rect rect{0, band * spec.band_rows(), spec.width, spec.rows_in(band)};
    codec.encode(
        band,
        [&](std::byte* rows) {
          renderer.render(rect, spec.format, rows, spec.row_bytes(), &progress);
        },
        out);
  };
  std::vector<BandRecord> records;
  const auto consume = [&](std::int64_t band, const EncodedBand& encoded) {
    write({reinterpret_cast<const char*>(encoded.bytes().data()), encoded.bytes().size()});
    records.push_back(encoded.record);
    progress.report((band * spec.band_rows() + spec.rows_in(band)) * spec.width);
  };
  write(png_header(spec));
  progress.start(spec.width * spec.height);
  run_bands(spec, 0, spec.bands(), produce, consume);
  write(png_trailer(spec, records));
}

}  // namespace esc::explore
