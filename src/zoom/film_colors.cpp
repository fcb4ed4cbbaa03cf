#include "zoom/film_colors.hpp"

#include <algorithm>
#include <cmath>

#include "base/parallel.hpp"
#include "color/fitting.hpp"
#include "scene/fit.hpp"

namespace esc {
namespace {

/// With this, probes come within about three levels of the frames of most looks.
constexpr float kMostMixing = 0.1F;

Histogram histogram_between(Histogram from, const Histogram& to, double share) {
  if (from.knots.empty()) return to;  // nothing escapes in that view
  for (std::size_t k = 0; k < to.knots.size(); ++k)
    from.knots[k] = std::lerp(from.knots[k], to.knots[k], share);
  return from;
}

/// Between the probes of a passage.
double intervals_of(const Film& film, const Passage& passage) {
  const double most = std::floor(passage.frames / 8);
  // A view that pans or changes shape may become another at any time.
  const double least = passage.place ? 1 : std::max(most, 1.0);
  if (film.scene.color.coloring == Coloring::histogram)
    return std::max(least, std::min(std::ceil(passage.doublings), most));
  // A fit is level beyond its ends. Between two that are far apart, a view's counts would leave the
  // blended curve, and the frame would flash in one colour.
  return std::max(least,
                  std::min(std::ceil(2 * passage.doublings), std::floor(passage.frames) - 1));
}

double probe_position(const Passage& passage, double index, double intervals) {
  return std::lerp(passage.begin, passage.end, index / intervals);
}

/// From the probe at or before the first position, to the one at or after the last.
Interval between_probes(const Film& film, Interval positions) {
  const auto nearest = [&](double position, double side) {
    const Passage& passage = film.passage_at(position);
    const double intervals = intervals_of(film, passage);
    const double index =
        std::round((position - passage.begin) / (passage.end - passage.begin) * intervals);
    return probe_position(passage, std::clamp(index + side, 0.0, intervals), intervals);
  };
  return {nearest(positions.low, -1), nearest(positions.high, 1)};
}

/// A painting is seen, and reads the map, up to one step to each side of its own position.
Interval widened_by_paintings(const Film& film, Interval positions, double steps) {
  const auto moved = [&](double position, double side) {
    const Passage& passage = film.passage_at(position);
    const double count =
        film.is_mapped(passage) && film.colors_move(passage) ? film.paint_steps(passage) : 0;
    if (count == 0) return position;
    return std::clamp(position + side * steps * (passage.end - passage.begin) / count,
                      passage.begin, passage.end);
  };
  return {moved(positions.low, -1), moved(positions.high, 1)};
}

/// Where the set is nearer than a pixel, the pixel is a mean of many colours. Taken in linear
/// light, that is brighter than the mean of their values, so single samples would judge a frame too
/// dark.
void mix_fine_detail(const EscapeBuffer& samples, std::vector<Light>& lights) {
  std::vector<float> shares(lights.size());
  Light sum{};
  float total = 1e-9F;
  for (int k = 0; k < samples.size; ++k) {
    if (samples.count[k] < 0) continue;
    const float slope = std::min(std::abs(samples.slope_x[k]) + std::abs(samples.slope_y[k]), 1e9F);
    shares[k] = kMostMixing * slope / (slope + 1);
    sum += lights[k] * shares[k];
    total += shares[k];
  }
  for (int k = 0; k < samples.size; ++k) lights[k] += (sum / total - lights[k]) * shares[k];
}

}  // namespace

Interval FilmColors::reach_of(const Film& film, Interval positions) {
  const Interval painted = widened_by_paintings(film, positions, 2);
  return film.colors_follow_view() ? between_probes(film, painted) : painted;
}

FilmColors::FilmColors(const Film& film, const FilmSampler& sampler, Interval positions,
                       const Control& control)
    : film_(film), sampler_(sampler) {
  if (!film.colors_follow_view()) return;
  const auto [low, high] = reach_of(film, positions);
  for (const Passage& passage : film.passages) {
    if (passage.end < low || passage.begin > high) continue;
    const auto intervals = static_cast<std::int64_t>(intervals_of(film, passage));
    for (std::int64_t k = 0; k <= intervals; ++k) {
      const double position =
          probe_position(passage, static_cast<double>(k), static_cast<double>(intervals));
      const bool is_new = probes_.empty() || position > probes_.back().position;
      if (is_new && low <= position && position <= high) probes_.push_back({position});
    }
  }
  control.report({.stage = "fitting the colours"});
  const Color& color = film.scene.color;
  for_each_index(std::ssize(probes_), [&](std::int64_t k) {
    Probed& probed = probes_[k];
    if (color.coloring == Coloring::histogram)
      probed.histogram = make_histogram(sampler.probe(probed.position, kMaxPoints));
    if (follows_view(color.fit)) probed.fit = sampler.fit_at(probed.position);
  });
}

Colorizer FilmColors::at(double position) const {
  Scene scene = film_.scene_at(position);
  Histogram histogram;
  if (!probes_.empty()) {
    const auto after = std::ranges::lower_bound(probes_, position, {}, &Probed::position);
    const auto before = after->position == position ? after : after - 1;
    const double share =
        before == after ? 0 : (position - before->position) / (after->position - before->position);
    if (follows_view(scene.color.fit))
      scene.color.fit = fit_between(before->fit, after->fit, share);
    histogram = histogram_between(before->histogram, after->histogram, share);
  }
  return {scene, sampler_.max_iter_at(position), sampler_.isa(), histogram};
}

std::vector<Rgb8> FilmColors::probe(double position, int count) const {
  std::vector<Light> lights(count);
  const EscapeBuffer samples = sampler_.probe(position, count);
  at(position).to_light(samples, 0, count, lights.data());
  const bool is_averaged = film_.scene.image.aa > 1 || film_.is_mapped(film_.passage_at(position));
  if (is_averaged && has_detail(film_.scene_at(position).color)) mix_fine_detail(samples, lights);
  std::vector<Rgb8> colors(count);
  quantize(lights.data(), count, {}, reinterpret_cast<std::byte*>(colors.data()));
  return colors;
}

}  // namespace esc
