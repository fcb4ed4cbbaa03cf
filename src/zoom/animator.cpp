#include "zoom/animator.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include "render/renderer.hpp"
#include "sample/prepare.hpp"
#include "zoom/resampler.hpp"

namespace esc {
namespace {

/// Wider views whose automatic iteration limit is probed too, at most.
constexpr int kLimitProbes = 4;

/// For the deepest view, with a limit that is high enough on the way there: passing close to a
/// minibrot can take more iterations than the destination does.
std::shared_ptr<const Evaluator> prepare_film(const Film& film, Isa isa, const Control& control) {
  Scene deepest = film.scene_at(film.doublings() < 0 ? 0 : 1);
  ReferenceCache references;
  auto evaluator = prepare_evaluator(deepest, isa, control, &references);
  // The log colouring is scaled by the limit, and must end with the scene's own colours.
  if (deepest.fractal.max_iter || deepest.color.coloring == Coloring::log) return evaluator;
  const int probes = std::min(kLimitProbes, static_cast<int>(std::abs(film.doublings()) / 2));
  Control quiet;
  quiet.cancel = control.cancel;
  std::int64_t limit = evaluator->plan().max_iter;
  for (int k = 0; k < probes; ++k) {
    const Scene wider = film.scene_at((k + 0.5) / probes);
    limit = std::max(limit, prepare_evaluator(wider, isa, quiet, &references)->plan().max_iter);
  }
  if (limit == evaluator->plan().max_iter) return evaluator;
  deepest.fractal.max_iter = limit;
  evaluator.reset();
  return prepare_evaluator(deepest, isa, control, &references);
}

/// Histograms are taken at about every doubling and blended in between. Each frame's own would
/// flicker, and one for the whole film would leave any single frame a sliver of the palette.
class MovingHistogram {
 public:
  MovingHistogram(const Film& film, const Evaluator& evaluator, const Control& control)
      : film_(film),
        evaluator_(evaluator),
        control_(control),
        intervals_(
            std::max(1.0, std::min(std::ceil(std::abs(film.doublings())),
                                   std::floor(static_cast<double>(film.moving_frames) / 8)))) {}

  Histogram at(double position) {
    const double before = std::min(std::floor(position * intervals_), intervals_ - 1);
    std::erase_if(keys_, [&](const auto& key) { return std::abs(key.first - before) > 1; });
    Histogram blend = key(before);
    const Histogram& after = key(before + 1);
    if (blend.knots.empty()) return after;  // nothing escapes in that view
    for (std::size_t k = 0; k < after.knots.size(); ++k) {
      blend.knots[k] = std::lerp(blend.knots[k], after.knots[k], position * intervals_ - before);
    }
    return blend;
  }

 private:
  const Histogram& key(double index) {
    if (!keys_.contains(index)) {
      keys_[index] =
          probe_histogram(frame_of(film_.scene_at(index / intervals_)), evaluator_, control_);
    }
    return keys_[index];
  }

  const Film& film_;
  const Evaluator& evaluator_;
  const Control& control_;
  double intervals_;
  std::map<double, Histogram> keys_;
};

}  // namespace

class Animator::State {
 public:
  State(const Film& film, std::int64_t last_frame, Isa isa, const Control& control)
      : film_(film),
        control_(control),
        evaluator_(prepare_film(film, isa, control)),
        histogram_(film_, *evaluator_, control_),
        last_position_(film.position_of(last_frame)) {
    if (film.method == Method::exact) return;
    const PolarGrid grid(film.scene.image.width, film.scene.image.height);
    map_.emplace(film.scene, grid, *evaluator_, film.colors_move(), control_);
    resampler_.emplace(film.scene, grid);
  }

  void draw(std::int64_t frame, std::byte* out) {
    control_.check();
    const double position = film_.position_of(frame);
    const Scene scene = film_.scene_at(position);
    if (!colorizer_ || film_.colors_move()) choose_colors(scene, position);
    if (film_.method == Method::exact) {
      const Image& image = scene.image;
      const PixelFormat format = image.depth == 16 ? PixelFormat::rgb16 : PixelFormat::rgb8;
      const ViewSource source(frame_of(scene), *evaluator_, control_);
      paint_tiles({image, source, *colorizer_}, {0, 0, image.width, image.height}, format, out,
                  image.width * bytes_per_pixel(format));
      return;
    }
    const Frame view = frame_of(scene);
    map_->prepare(resampler_->rows_needed(placement_at(position)),
                  resampler_->rows_needed(placement_at(last_position_)), *colorizer_,
                  FloatExp(view.pixel(), view.exponent));
    resampler_->draw(*map_, placement_at(position), out);
  }

  [[nodiscard]] std::int64_t max_iter() const { return evaluator_->plan().max_iter; }

 private:
  /// Colours that stay put are the scene's own, whichever frame is drawn first.
  void choose_colors(const Scene& shot, double position) {
    const bool equalized = shot.color.coloring == Coloring::histogram;
    colorizer_.emplace(film_.colors_move() ? shot : film_.scene, max_iter(), evaluator_->isa(),
                       equalized ? histogram_.at(position) : Histogram());
  }

  [[nodiscard]] Placement placement_at(double position) const {
    return {(position - 1) * film_.doublings(), (position - 1) * film_.spin};
  }

  Film film_;
  Control control_;
  std::shared_ptr<const Evaluator> evaluator_;
  MovingHistogram histogram_;
  double last_position_;
  std::optional<Colorizer> colorizer_;
  std::optional<ExponentialMap> map_;
  std::optional<Resampler> resampler_;
};

Animator::Animator(const Film& film, std::int64_t last_frame, Isa isa, const Control& control)
    : state_(std::make_unique<State>(film, last_frame, isa, control)) {}

Animator::~Animator() = default;

void Animator::draw(std::int64_t frame, std::byte* out) { state_->draw(frame, out); }

std::int64_t Animator::max_iter() const { return state_->max_iter(); }

}  // namespace esc
