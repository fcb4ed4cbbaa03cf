#include "zoom/moving_colors.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "color/fitting.hpp"
#include "render/renderer.hpp"
#include "render/view_fit.hpp"
#include "scene/fit.hpp"

namespace esc {
namespace {

Histogram histogram_between(Histogram from, const Histogram& to, double share) {
  if (from.knots.empty()) return to;  // nothing escapes in that view
  for (std::size_t k = 0; k < to.knots.size(); ++k)
    from.knots[k] = std::lerp(from.knots[k], to.knots[k], share);
  return from;
}

double intervals_of(const Film& film) {
  const double doublings = std::abs(film.doublings());
  const auto frames = static_cast<double>(film.moving_frames);
  if (film.scene.color.coloring == Coloring::histogram)
    return std::min(std::ceil(doublings), std::floor(frames / 8));
  // A fit is level beyond its ends. Between two that are far apart, a view's counts would leave the
  // blended curve, and the frame would flash in one colour.
  return std::min(std::ceil(2 * doublings), frames - 1);
}

}  // namespace

MovingColors::MovingColors(const Film& film, const Evaluator& evaluator, const Control& control)
    : film_(film),
      evaluator_(evaluator),
      control_(control),
      intervals_(std::max(1.0, intervals_of(film))) {}

double MovingColors::index_before(double position) const {
  return std::min(std::floor(position * intervals_), intervals_ - 1);
}

MovingColors::Key MovingColors::key(double index) {
  std::shared_ptr<Probed>& probed = used_[index];
  if (!probed) probed = earlier_[index];
  const bool is_new = !probed;
  if (is_new) probed = std::make_shared<Probed>();
  return {index / intervals_, probed, is_new};
}

MovingColors::Keys MovingColors::plan(double position) {
  return {key(index_before(position)), key(index_before(position) + 1)};
}

void MovingColors::forget_unused() { earlier_ = std::exchange(used_, {}); }

void MovingColors::sample(const Keys& keys) const {
  const Color& color = film_.scene.color;
  for (const Key& key : keys) {
    if (!key.is_new) continue;
    const Frame frame = frame_of(film_.scene_at(key.position));
    if (color.coloring == Coloring::histogram)
      key.probed->histogram = probe_histogram(frame, evaluator_, control_);
    if (!follows_view(color.fit)) continue;
    // The film ends in the scene's own colours.
    Control quiet;
    quiet.cancel = control_.cancel;
    key.probed->fit = key.position == 1 ? resolve_fit(film_.scene, evaluator_, quiet).color.fit
                                        : probe_fit(frame, evaluator_, quiet);
  }
}

Colorizer MovingColors::colors_at(const Keys& keys, double position) const {
  const Probed& before = *keys[0].probed;
  const Probed& after = *keys[1].probed;
  const double share = position * intervals_ - index_before(position);
  Scene scene = film_.scene_at(position);
  if (follows_view(scene.color.fit)) scene.color.fit = fit_between(before.fit, after.fit, share);
  return {scene, evaluator_.plan().max_iter, evaluator_.isa(),
          histogram_between(before.histogram, after.histogram, share)};
}

}  // namespace esc
