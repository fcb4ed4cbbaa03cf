// Draws one view after another, coarsely and then sharply, reusing what the last one left.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "color/colorizer.hpp"
#include "deep/reference_cache.hpp"
#include "explore/navigation.hpp"
#include "explore/pixel_cache.hpp"
#include "sample/evaluator.hpp"

namespace esc::explore {

/// Rows of one pass. A pass shows the pixels whose column and row are multiples of its stride.
struct Patch {
  int stride = 1;
  int columns = 0, rows = 0;  ///< of the whole pass
  int first_row = 0;
  std::span<const std::byte> rgba;
};

/// Called from any thread. All patches of a pass come before any of the next.
using PatchSink = std::function<void(const Patch&)>;

struct DrawSummary {
  std::int64_t max_iter = 0;
  std::int64_t sampled = 0;  ///< pixels that were iterated, antialiasing aside
};

/// For one thread at a time, in whose TBB arena it works.
class Canvas {
 public:
  /// Coarse passes are shown only once one of them has taken `quick_pass`.
  explicit Canvas(Isa isa = Isa::automatic,
                  std::chrono::milliseconds quick_pass = std::chrono::milliseconds(5))
      : isa_(isa), quick_pass_(quick_pass) {}

  /// The last pass has stride 1, and is the picture that `render` draws, but for the roundings that
  /// come from earlier pixels and reference orbits. The scene has no bounds,
  /// and at most kMaxPoints columns. A cancelled drawing keeps its pixels for the next.
  ///
  /// A `poster` is the same scene, cropped and at its own size. The whole view then has the colours
  /// and the automatic limit that the poster will have.
  DrawSummary draw(const Scene& wanted, const Control& control, const PatchSink& sink,
                   const std::optional<Scene>& poster = {});

 private:
  struct Pass;

  /// A coarse pass from the last reference orbit, to look at while the new one is computed.
  void sketch(const Scene& scene, const Control& control, const PatchSink& sink) const;
  /// Makes the evaluator and the cache fit the scene, which gets the poster's limit.
  void adopt(Scene& scene, const std::optional<Scene>& poster, const Control& control);
  [[nodiscard]] bool has_poster(const std::optional<Scene>& poster) const;
  /// Of the view that the colours are fitted to: the poster, or else the whole.
  [[nodiscard]] const Evaluator& fitted_evaluator() const;
  [[nodiscard]] Colorizer colors(const Scene& scene, const Control& control);
  /// With the histogram and the fit that were last probed.
  [[nodiscard]] Colorizer known_colors(Scene scene) const;

  Isa isa_;
  std::chrono::milliseconds quick_pass_;
  Scene scene_;  ///< of the evaluator and the cache
  ReferenceCache references_;
  std::shared_ptr<const Evaluator> evaluator_;
  std::optional<Scene> poster_;
  std::shared_ptr<const Evaluator> poster_evaluator_;
  std::optional<Histogram> histogram_;
  std::optional<Fit> fit_;
  std::optional<Interior> interior_;  ///< what `auto` comes to in this view
  PixelCache cache_;
};

}  // namespace esc::explore
