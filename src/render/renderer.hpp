// Turns a scene into pixels: any rectangle of them, split into tiles that TBB schedules.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "base/control.hpp"
#include "color/pixel_format.hpp"
#include "kernel/isa.hpp"
#include "scene/scene.hpp"

namespace esc {

class Colorizer;
class Sampler;

struct Rect {
  std::int64_t x = 0, y = 0, width = 0, height = 0;
};

/// The scene's colours, with the view probed if they depend on its histogram.
std::shared_ptr<const Colorizer> make_colorizer(const Scene& scene, const Sampler& sampler);

/// Works in the calling thread's TBB arena. A pixel's value depends on the scene alone, never on
/// the rectangle that it was asked for in.
class Renderer {
 public:
  /// Does all that precedes the first pixel: the reference orbit and the probes. Throws InputError
  /// for a view too fine for its formula or precision. Keeps a copy of `control`.
  Renderer(const Scene& scene, Isa isa, const Control& control);
  /// Draws another view about the same centre with a sampler and colours that exist already.
  Renderer(const Scene& scene, std::shared_ptr<const Sampler> sampler,
           std::shared_ptr<const Colorizer> colorizer, const Control& control);
  ~Renderer();
  Renderer(const Renderer&) = delete;
  Renderer& operator=(const Renderer&) = delete;

  /// Writes rows `stride` bytes apart. Several threads may call it at once. Throws Cancelled.
  void render(const Rect& rect, PixelFormat format, std::byte* out, std::size_t stride) const;

  /// With `auto` resolved.
  [[nodiscard]] std::int64_t max_iter() const;
  [[nodiscard]] Precision precision() const;

 private:
  struct State;
  std::unique_ptr<const State> state_;
};

}  // namespace esc
