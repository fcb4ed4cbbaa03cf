// Turns a scene into pixels: any rectangle of them, split into tiles that TBB schedules.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "base/control.hpp"
#include "render/tile_painter.hpp"
#include "sample/view_source.hpp"

namespace esc {

class PixelProgress;
class ReferenceCache;

/// As resolve_fit. Replaces the evaluator if it turns out that the inside is to be coloured.
Scene resolve_colors(const Scene& scene, std::shared_ptr<const Evaluator>& evaluator,
                     const Control& control, ReferenceCache* references);

/// Writes rows `stride` bytes apart, in the calling thread's TBB arena. A pixel's value never
/// depends on the rectangle that it was asked for in. Several threads may call it at once.
void paint_tiles(const Picture& picture, const Rect& rect, PixelFormat format, std::byte* out,
                 std::size_t stride, PixelProgress* progress = nullptr);

/// Of a view with the evaluator's centre, for the `histogram` colouring.
Histogram probe_histogram(const Frame& frame, const Evaluator& evaluator, const Control& control);

/// A scene's samples and colours, ready to be painted.
class Renderer {
 public:
  /// Does all that precedes the first pixel, and throws as prepare_evaluator does. Keeps a copy of
  /// `control`.
  Renderer(const Scene& scene, Isa isa, Control control, ReferenceCache* references = nullptr);

  /// As paint_tiles. Throws Cancelled.
  void render(const Rect& rect, PixelFormat format, std::byte* out, std::size_t stride,
              PixelProgress* progress = nullptr) const {
    paint_tiles({scene_.image, source_, colorizer_}, rect, format, out, stride, progress);
  }

  // With `auto` resolved.
  [[nodiscard]] const Scene& scene() const { return scene_; }
  [[nodiscard]] std::int64_t max_iter() const { return evaluator_->plan().max_iter; }
  [[nodiscard]] Precision precision() const { return evaluator_->plan().numbers.precision; }

 private:
  Control control_;
  std::shared_ptr<const Evaluator> evaluator_;
  Scene scene_;
  ViewSource source_;
  Colorizer colorizer_;
};

}  // namespace esc
