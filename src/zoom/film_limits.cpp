#include "zoom/film_limits.hpp"

#include <algorithm>
#include <cmath>

#include "sample/prepare.hpp"

namespace esc {
namespace {

/// Views along a passage whose automatic limit is probed, at most.
constexpr int kLimitProbes = 4;

std::int64_t limit_of(const Scene& scene, Isa isa, const Control& control,
                      ReferenceCache& references) {
  if (scene.fractal.max_iter) return *scene.fractal.max_iter;
  return prepare_evaluator(scene, isa, control.quiet(), &references)->plan().max_iter;
}

}  // namespace

std::optional<std::int64_t> given_limit_of(const Film& film, int place) {
  std::int64_t limit = 0;
  for (const Passage& passage : film.passages) {
    if (passage.place != place) continue;
    const auto given = film.scene_at((passage.begin + passage.end) / 2).fractal.max_iter;
    if (!given) return std::nullopt;
    limit = std::max(limit, *given);
  }
  return limit;
}

Scene deepest_scene_of(const Film& film, int place) {
  Scene scene = film.scene_at(film.places[place].deepest);
  if (const auto given = given_limit_of(film, place)) scene.fractal.max_iter = given;
  for (const Passage& passage : film.passages) {
    if (passage.place == place &&
        tracking_for(film.scene_at((passage.begin + passage.end) / 2)).derivative)
      scene.image.field = Field::distance;
  }
  return scene;
}

std::shared_ptr<const Evaluator> prepare_place(const Film& film, int place, Scene deepest, Isa isa,
                                               const Control& control, ReferenceCache& references,
                                               std::int64_t least_limit) {
  auto evaluator = prepare_evaluator(deepest, isa, control, &references);
  std::int64_t limit = std::max(evaluator->plan().max_iter, least_limit);
  // The log colouring is scaled by the limit, and must end with the scene's own colours.
  const bool is_open = !given_limit_of(film, place) && film.scene.color.coloring != Coloring::log;
  for (const Passage& passage : film.passages) {
    if (passage.place != place || !is_open) continue;
    // The wider end of a straight dive is no scene of the user's, but any other may be.
    for (const double end : {passage.begin, passage.end}) {
      if (film.from_zoom.empty() && end != film.places[place].deepest)
        limit = std::max(limit, limit_of(film.scene_at(end), isa, control, references));
    }
    const int probes = std::min(kLimitProbes, static_cast<int>(passage.doublings / 2));
    for (int k = 0; k < probes; ++k) {
      const Scene wider = film.scene_at(std::lerp(passage.begin, passage.end, (k + 0.5) / probes));
      limit = std::max(limit, limit_of(wider, isa, control, references));
    }
  }
  if (limit == evaluator->plan().max_iter) return evaluator;
  deepest.fractal.max_iter = limit;
  evaluator.reset();
  return prepare_evaluator(deepest, isa, control, &references);
}

std::int64_t choose_limit_of(const Film& film, const Passage& passage, Isa isa,
                             const Control& control, ReferenceCache& references) {
  std::int64_t limit = 0;
  for (int k = 0; k <= kLimitProbes; ++k) {
    const Scene scene =
        film.scene_at(std::lerp(passage.begin, passage.end, 1.0 * k / kLimitProbes));
    limit = std::max(limit, limit_of(scene, isa, control, references));
  }
  return limit;
}

std::optional<int> deepest_place_of(const Film& film) {
  if (film.places.empty()) return std::nullopt;
  const auto deepest = std::ranges::max_element(
      film.places, {}, [&](const FilmPlace& place) { return film.depth_at(place.deepest); });
  return static_cast<int>(deepest - film.places.begin());
}

}  // namespace esc
