#include "render/renderer.hpp"

#include <algorithm>
#include <utility>

#include "base/parallel.hpp"
#include "render/pixel_progress.hpp"
#include "render/view_fit.hpp"
#include "sample/prepare.hpp"
#include "sample/probe.hpp"
#include "scene/fractal.hpp"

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

Histogram histogram_for(const Scene& scene, const Evaluator& evaluator, const Control& control) {
  if (scene.color.coloring != Coloring::histogram) return {};
  control.report({.stage = "taking the histogram"});
  return probe_histogram(evaluator.plan().frame, evaluator, control);
}

}  // namespace

Scene resolve_colors(const Scene& scene, std::shared_ptr<const Evaluator>& evaluator,
                     const Control& control, ReferenceCache* references) {
  Scene resolved = resolve_fit(scene, *evaluator, control);
  if (shows_cycles(resolved.color) == shows_cycles(scene.color)) return resolved;
  Scene limited = resolved;
  limited.fractal.max_iter = evaluator->plan().max_iter;
  Control quiet = control;
  quiet.on_warning = nullptr;
  evaluator = prepare_evaluator(limited, evaluator->isa(), quiet, references);
  return resolved;
}

void paint_tiles(const Picture& picture, const Rect& rect, PixelFormat format, std::byte* out,
                 std::size_t stride, PixelProgress* progress) {
  if (rect.width <= 0 || rect.height <= 0) return;
  const std::int64_t capacity = TilePainter::capacity(picture.image, format);
  const std::int64_t border = picture.image.adaptive ? 2 : 0;
  const Division rows(rect.height, std::min<std::int64_t>(32, capacity / 16));
  const Division columns(rect.width, capacity / (rows.size + border) - border);
  for_each_index(rows.parts * columns.parts, [&](std::int64_t index) {
    const std::int64_t row = index / columns.parts;
    const std::int64_t column = index % columns.parts;
    const std::int64_t x = column * columns.size;
    const std::int64_t y = row * rows.size;
    const Rect tile{rect.x + x, rect.y + y, columns.size_of(column), rows.size_of(row)};
    if (tile.width <= 0 || tile.height <= 0) return;
    TilePainter::of_this_thread().paint(picture, tile, format,
                                        out + y * stride + x * bytes_per_pixel(format), stride);
    if (progress != nullptr) progress->add_tile(tile.width * tile.height);
  });
}

Histogram probe_histogram(const Frame& frame, const Evaluator& evaluator, const Control& control) {
  return make_histogram(probe_view(frame, evaluator, control));
}

Renderer::Renderer(const Scene& scene, Isa isa, Control control, ReferenceCache* references)
    : control_(std::move(control)),
      evaluator_(prepare_evaluator(scene, isa, control_, references)),
      scene_(resolve_colors(scene, evaluator_, control_, references)),
      source_(evaluator_->plan().frame, *evaluator_, control_, scene.image.jitter),
      colorizer_(scene_, max_iter(), evaluator_->isa(),
                 histogram_for(scene, *evaluator_, control_)) {}

}  // namespace esc
