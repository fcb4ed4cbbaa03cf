#include "zoom/exact_frames.hpp"

#include <vector>

#include "base/parallel.hpp"
#include "color/srgb.hpp"
#include "render/renderer.hpp"

namespace esc {
namespace {

const std::vector<float>& light_of_levels() {
  static const std::vector<float> table = [] {
    std::vector<float> lights(1 << 16);
    for (std::size_t k = 0; k < lights.size(); ++k)
      lights[k] = static_cast<float>(srgb_to_linear(static_cast<double>(k) / 65535));
    return lights;
  }();
  return table;
}

}  // namespace

void draw_exactly(const Film& film, std::int64_t frame, const FilmSampler& sampler,
                  const FilmColors& colors, const Control& control, std::byte* out) {
  const Image& image = film.scene.image;
  const PixelFormat format = image.depth == 16 ? PixelFormat::rgb16 : PixelFormat::rgb8;
  const int count = film.exposures_of(frame);
  const auto expose = [&](int exposure, PixelFormat as, std::byte* pixels) {
    const double position = film.position_of(frame, film.motion_blur * (exposure + 0.5) / count);
    const auto evaluator = sampler.evaluator_at(position);
    const ViewSource source(frame_of(film.scene_at(position)), *evaluator, control, image.jitter);
    paint_tiles({image, source, colors.at(position)}, {0, 0, image.width, image.height}, as, pixels,
                image.width * bytes_per_pixel(as));
  };
  if (count == 1) return expose(0, format, out);

  std::vector<Light> sums(image.width * image.height);
  std::vector<std::uint16_t> levels(3 * sums.size());
  const std::vector<float>& light = light_of_levels();
  for (int exposure = 0; exposure < count; ++exposure) {
    expose(exposure, PixelFormat::rgb16, reinterpret_cast<std::byte*>(levels.data()));
    for_each_index(image.height, [&](std::int64_t row) {
      const std::int64_t first = row * image.width;
      for (std::int64_t k = first; k < first + image.width; ++k) {
        const std::uint16_t* pixel = &levels[3 * k];
        sums[k] +=
            Light{light[pixel[0]], light[pixel[1]], light[pixel[2]], 0} / static_cast<float>(count);
      }
      if (exposure + 1 < count) return;
      quantize(&sums[first], static_cast<int>(image.width), {format, image.dither, 0, row},
               out + first * bytes_per_pixel(format));
    });
  }
}

}  // namespace esc
