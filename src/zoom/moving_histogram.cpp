#include "zoom/moving_histogram.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "render/renderer.hpp"

namespace esc {

MovingHistogram::MovingHistogram(const Film& film, const Evaluator& evaluator,
                                 const Control& control)
    : film_(film),
      evaluator_(evaluator),
      control_(control),
      intervals_(std::max(1.0, std::min(std::ceil(std::abs(film.doublings())),
                                        std::floor(static_cast<double>(film.moving_frames) / 8)))) {
}

double MovingHistogram::index_before(double position) const {
  return std::min(std::floor(position * intervals_), intervals_ - 1);
}

MovingHistogram::Key MovingHistogram::key(double index) {
  std::shared_ptr<Histogram>& histogram = used_[index];
  if (!histogram) histogram = earlier_[index];
  const bool is_new = !histogram;
  if (is_new) histogram = std::make_shared<Histogram>();
  return {index / intervals_, histogram, is_new};
}

MovingHistogram::Keys MovingHistogram::plan(double position) {
  return {key(index_before(position)), key(index_before(position) + 1)};
}

void MovingHistogram::forget_unused() { earlier_ = std::exchange(used_, {}); }

void MovingHistogram::sample(const Keys& keys) const {
  for (const Key& key : keys) {
    if (!key.is_new) continue;
    *key.histogram = probe_histogram(frame_of(film_.scene_at(key.position)), evaluator_, control_);
  }
}

Histogram MovingHistogram::blend(const Keys& keys, double position) const {
  Histogram blend = *keys[0].histogram;
  const Histogram& after = *keys[1].histogram;
  if (blend.knots.empty()) return after;  // nothing escapes in that view
  const double share = position * intervals_ - index_before(position);
  for (std::size_t k = 0; k < after.knots.size(); ++k) {
    blend.knots[k] = std::lerp(blend.knots[k], after.knots[k], share);
  }
  return blend;
}

}  // namespace esc
