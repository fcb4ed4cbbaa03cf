#include "render/renderer.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <utility>

#include "render/tile_painter.hpp"

namespace esc {
namespace {

/// Cuts a length into the fewest equal parts of at most `longest`.
struct Division {
  Division(std::int64_t length, std::int64_t longest)
      : total(length),
        parts((length + longest - 1) / longest),
        size((length + parts - 1) / parts) {}
  [[nodiscard]] std::int64_t size_of(std::int64_t part) const {
    return std::min(size, total - part * size);
  }

  std::int64_t total, parts, size;
};

}  // namespace

struct Renderer::State {
  std::shared_ptr<const Sampler> sampler;
  std::shared_ptr<const Colorizer> colorizer;
  Picture picture;
};

std::shared_ptr<const Colorizer> make_colorizer(const Scene& scene, const Sampler& sampler) {
  Histogram histogram;
  if (scene.color.coloring == Coloring::histogram) {
    Samples probe;
    sampler.scatter(frame_of(scene), kMaxPoints, probe);
    sampler.sample(probe);
    histogram = make_histogram(probe);
  }
  return std::make_shared<Colorizer>(scene, sampler.max_iter(), sampler.isa(),
                                     std::move(histogram));
}

Renderer::Renderer(const Scene& scene, Isa isa, const Control& control)
    : Renderer(scene, std::make_shared<Sampler>(scene, isa, control), nullptr, control) {}

Renderer::Renderer(const Scene& scene, std::shared_ptr<const Sampler> sampler,
                   std::shared_ptr<const Colorizer> colorizer, const Control& control) {
  if (!colorizer) colorizer = make_colorizer(scene, *sampler);
  const Picture picture{frame_of(scene), scene.image, sampler.get(), colorizer.get(),
                        control.cancel};
  state_ = std::make_unique<State>(State{std::move(sampler), std::move(colorizer), picture});
}

Renderer::~Renderer() = default;

void Renderer::render(const Rect& rect, PixelFormat format, std::byte* out,
                      std::size_t stride) const {
  if (rect.width <= 0 || rect.height <= 0) return;
  const Picture& picture = state_->picture;
  const std::int64_t capacity = TilePainter::capacity(picture.image, format);
  const std::int64_t border = picture.image.adaptive ? 2 : 0;
  const Division rows(rect.height, std::min<std::int64_t>(32, capacity / 16));
  const Division columns(rect.width, capacity / (rows.size + border) - border);
  tbb::parallel_for(std::int64_t{0}, rows.parts * columns.parts, [&](std::int64_t index) {
    // Painting never waits for other tasks, so a thread has one tile in hand at most.
    thread_local TilePainter painter;
    const std::int64_t row = index / columns.parts;
    const std::int64_t column = index % columns.parts;
    const std::int64_t x = column * columns.size;
    const std::int64_t y = row * rows.size;
    const Rect tile{rect.x + x, rect.y + y, columns.size_of(column), rows.size_of(row)};
    if (tile.width > 0 && tile.height > 0)
      painter.paint(picture, tile, format, out + y * stride + x * bytes_per_pixel(format), stride);
  });
}

std::int64_t Renderer::max_iter() const { return state_->sampler->max_iter(); }

Precision Renderer::precision() const { return state_->sampler->precision(); }

}  // namespace esc
