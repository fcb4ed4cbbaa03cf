#include "zoom/animator.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "base/process_limits.hpp"
#include "render/renderer.hpp"
#include "sample/prepare.hpp"
#include "zoom/resampler.hpp"

namespace esc {
namespace {

/// Wider views whose automatic iteration limit is probed too, at most.
constexpr int kLimitProbes = 4;

}  // namespace

std::shared_ptr<const Evaluator> prepare_film(const Film& film, Isa isa, const Control& control,
                                              ReferenceCache& references) {
  Scene deepest = film.scene_at(film.doublings() < 0 ? 0 : 1);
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

class Animator::State {
 public:
  State(const Film& film, Isa isa, const Control& control, ReferenceCache& references)
      : film_(film),
        control_(control),
        doublings_(film.doublings()),
        evaluator_(prepare_film(film, isa, control, references)) {
    if (film.colors_follow_view()) moving_colors_.emplace(film_, *evaluator_, control_);
    // Colours that stay put are the scene's own, whichever frame is drawn first.
    if (!film.colors_move()) fixed_colors_.emplace(film.scene, max_iter(), evaluator_->isa());
    if (film.method == Method::exact) return;
    const PolarGrid grid(film.scene.image.width, film.scene.image.height);
    map_.emplace(film.scene, grid, *evaluator_, fixed_colors_ ? &*fixed_colors_ : nullptr,
                 control_);
    resampler_.emplace(film.scene, grid);
    // Its working lists leave gaps in the heap that are too small for strips.
    return_free_memory();
  }

  std::vector<Shot> plan(std::span<const ScheduledFrame> frames) {
    std::vector<Shot> shots;
    std::vector<ExponentialMap::Course> courses;
    for (const auto& [frame, heading_for] : frames) {
      Shot& shot = shots.emplace_back(Shot{film_.position_of(frame)});
      if (moving_colors_) shot.color_keys = moving_colors_->plan(shot.position);
      if (map_) courses.push_back({rows_of(frame), rows_of(heading_for)});
    }
    if (moving_colors_) moving_colors_->forget_unused();
    if (!map_) return shots;
    map_->keep_only(courses);
    for (std::size_t k = 0; k < shots.size(); ++k) shots[k].window = map_->plan(courses[k]);
    return shots;
  }

  void sample(const Shot& shot) const {
    if (moving_colors_) moving_colors_->sample(shot.color_keys);
    if (map_) map_->sample(shot.window);
  }

  void draw(Shot& shot, std::byte* out) const {
    control_.check();
    const Scene scene = film_.scene_at(shot.position);
    const Frame view = frame_of(scene);
    std::optional<Colorizer> own_colors;
    if (moving_colors_) {
      own_colors.emplace(moving_colors_->colors_at(shot.color_keys, shot.position));
    } else if (!fixed_colors_) {
      own_colors.emplace(scene, max_iter(), evaluator_->isa());
    }
    if (film_.method == Method::exact) {
      const Image& image = scene.image;
      const PixelFormat format = image.depth == 16 ? PixelFormat::rgb16 : PixelFormat::rgb8;
      const ViewSource source(view, *evaluator_, control_, image.jitter);
      paint_tiles({image, source, own_colors ? *own_colors : *fixed_colors_},
                  {0, 0, image.width, image.height}, format, out,
                  image.width * bytes_per_pixel(format));
      return;
    }
    if (!own_colors) return resampler_->draw(shot.window, placement_at(shot.position), out);
    Buffer& texels = texels_.borrow();
    map_->color(shot.window, *own_colors, FloatExp(view.pixel(), view.exponent), texels);
    resampler_->draw(shot.window, placement_at(shot.position), out);
    texels_.give_back(texels);
  }

  void free_spare_memory() const {
    texels_.free_idle();
    if (resampler_) resampler_->free_spare_memory();
  }

  [[nodiscard]] std::int64_t max_iter() const { return evaluator_->plan().max_iter; }

 private:
  [[nodiscard]] Placement placement_at(double position) const {
    return {(position - 1) * doublings_, (position - 1) * film_.spin};
  }

  [[nodiscard]] std::vector<RowRange> rows_of(std::int64_t frame) const {
    return resampler_->rows_needed(placement_at(film_.position_of(frame)));
  }

  Film film_;
  Control control_;
  double doublings_;
  std::shared_ptr<const Evaluator> evaluator_;
  std::optional<MovingColors> moving_colors_;
  std::optional<Colorizer> fixed_colors_;
  std::optional<ExponentialMap> map_;
  std::optional<Resampler> resampler_;
  mutable Pool<Buffer> texels_;  ///< for frames with colours of their own
};

Animator::Animator(const Film& film, Isa isa, const Control& control, ReferenceCache& references)
    : state_(std::make_unique<State>(film, isa, control, references)) {}

Animator::~Animator() = default;

std::vector<Shot> Animator::plan(std::span<const ScheduledFrame> frames) {
  return state_->plan(frames);
}

void Animator::sample(const Shot& shot) const { state_->sample(shot); }

void Animator::draw(Shot shot, std::byte* out) const { state_->draw(shot, out); }

void Animator::free_spare_memory() const { state_->free_spare_memory(); }

std::int64_t Animator::max_iter() const { return state_->max_iter(); }

}  // namespace esc
