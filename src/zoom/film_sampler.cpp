#include "zoom/film_sampler.hpp"

#include <tbb/task_arena.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "base/units.hpp"
#include "color/fitting.hpp"
#include "render/view_fit.hpp"
#include "sample/prepare.hpp"
#include "sample/probe.hpp"
#include "zoom/film_limits.hpp"

namespace esc {

FilmSampler::FilmSampler(const Film& film, Isa isa, const std::optional<std::string>& map,
                         const Control& control, ReferenceCache& references)
    : film_(film),
      isa_(resolve_isa(isa)),
      control_(control),
      quiet_(control.quiet()),
      references_(references),
      places_(film.places.size()),
      passage_limits_(film.passages.size()) {
  if (map) covers_ = choose_sheets(film, *map, control);
}

void FilmSampler::prepare_place_data(int place) {
  PlaceData& data = places_[place];
  if (data.saved || data.evaluator) return;
  ReferenceCache& references = deepest_place_of(film_) == place ? references_ : data.references;
  if (!covers_.empty()) {
    data.saved.emplace(film_, place, covers_[place], isa_, control_, references);
    return;
  }
  data.evaluator =
      prepare_place(film_, place, deepest_scene_of(film_, place), isa_, control_, references);
  if (film_.places[place].method == Method::fast)
    data.iterated =
        iterate_map(film_.scene_at(film_.places[place].anchor), data.evaluator, control_);
}

void FilmSampler::prepare(Interval positions) {
  for (std::size_t k = 0; k < film_.passages.size(); ++k) {
    const Passage& passage = film_.passages[k];
    if (passage.end < positions.low || passage.begin > positions.high || passage_limits_[k])
      continue;
    if (!passage.place) {
      control_.report({.stage = "choosing the iteration limit"});
      ReferenceCache references;
      passage_limits_[k] = choose_limit_of(film_, passage, isa_, control_, references);
      continue;
    }
    prepare_place_data(*passage.place);
    const PlaceData& data = places_[*passage.place];
    passage_limits_[k] = data.saved ? data.saved->max_iter() : data.evaluator->plan().max_iter;
  }
}

FilmSampler::Gaps FilmSampler::find_gaps(Interval positions, Shard share) {
  Gaps gaps;
  for (int place = 0; place < std::ssize(places_); ++place) {
    const SavedMap* map = saved_map_of(place);
    const std::optional<Interval> depths = film_.depths_at(place, positions);
    if (map == nullptr || !depths) continue;
    std::vector<StripId> strips = map->strips_to_sample(*depths, share);
    if (strips.empty()) continue;
    // Here its progress can be shown.
    std::ignore = map->sampler(control_);
    gaps.emplace_back(map, std::move(strips));
    maps_with_gaps_.push_back(map);
  }
  return gaps;
}

void FilmSampler::verify_map(Interval positions, Shard share) const {
  control_.report({.stage = "checking the map"});
  for (int place = 0; place < std::ssize(places_); ++place) {
    const SavedMap* map = saved_map_of(place);
    const std::optional<Interval> depths = film_.depths_at(place, positions);
    if (map != nullptr && depths) map->verify(*depths, share);
  }
}

std::int64_t FilmSampler::fill(const Gaps& gaps) {
  std::int64_t total = 0;
  for (const auto& [map, strips] : gaps) {
    for (const StripId& strip : strips) total += strip.samples;
  }
  double done = 0;
  for (const auto& [map, strips] : gaps) {
    map->sample(strips, [&](const StripId& strip) {
      done += static_cast<double>(strip.samples);
      control_.report({"sampling the map", "samples", done, static_cast<double>(total)});
    });
  }
  maps_with_gaps_.clear();
  return total;
}

bool FilmSampler::prepare_reference() {
  const std::optional<int> place = deepest_place_of(film_);
  if (!place) return false;
  prepare_place_data(*place);
  const SavedMap* map = saved_map_of(place);
  const Evaluator& evaluator =
      map != nullptr ? map->sampler(control_).evaluator() : *places_[*place].evaluator;
  return evaluator.references() != nullptr;
}

std::int64_t FilmSampler::report_mending() const {
  std::int64_t samples = 0;
  for (const PlaceData& data : places_) samples += data.saved ? data.saved->mended_samples() : 0;
  if (samples > 0) {
    control_.warn(fmt::format("the map was damaged, so {} were computed again",
                              format_amount(static_cast<double>(samples), "samples")));
  }
  return samples;
}

std::int64_t FilmSampler::max_iter_at(double position) const {
  return passage_limits_[&film_.passage_at(position) - film_.passages.data()].value();
}

std::int64_t FilmSampler::highest_max_iter() const {
  return std::ranges::max(passage_limits_).value_or(0);
}

std::shared_ptr<const Evaluator> FilmSampler::prepare_shared(const Scene& scene) const {
  std::shared_ptr<const Evaluator> evaluator;
  const std::lock_guard lock(mutex_);
  // While it holds the lock, this thread must take on no task that might wait for it.
  tbb::this_task_arena::isolate([&] {
    moving_references_.forget_quick_orbits();
    evaluator = prepare_evaluator(scene, isa_, quiet_, &moving_references_);
  });
  return evaluator;
}

std::shared_ptr<const Evaluator> FilmSampler::evaluator_at(double position) const {
  const std::optional<int> place = film_.passage_at(position).place;
  if (place && places_[*place].evaluator) return places_[*place].evaluator;
  Scene scene = film_.scene_at(position);
  scene.fractal.max_iter = max_iter_at(position);
  if (plan_sampling(scene).numbers.precision == Precision::deep) return prepare_shared(scene);
  return prepare_evaluator(scene, isa_, quiet_);
}

const MapSource& FilmSampler::map_of(int place) const {
  const SavedMap* saved = saved_map_of(place);
  if (saved != nullptr) return *saved;
  return *places_[place].iterated;
}

const SavedMap* FilmSampler::saved_map_of(std::optional<int> place) const {
  if (!place) return nullptr;
  const std::optional<SavedMap>& saved = places_[*place].saved;
  return saved ? &*saved : nullptr;
}

EscapeBuffer FilmSampler::probe(double position, int count) const {
  const Scene scene = film_.scene_at(position);
  const auto iterate = [&](const Evaluator& evaluator) {
    Points points;
    points.scatter(frame_of(scene), evaluator.plan().aa, count);
    EscapeBuffer samples(count, evaluator.plan().tracking);
    evaluate_probe(evaluator, points, samples, quiet_);
    return samples;
  };
  const SavedMap* map = saved_map_of(film_.passage_at(position).place);
  if (map == nullptr) return iterate(*evaluator_at(position));
  const bool has_gaps = std::ranges::count(maps_with_gaps_, map) > 0;
  return has_gaps ? iterate(map->sampler(quiet_).evaluator()) : map->probe(scene, count);
}

Fit FilmSampler::fit_at(double position) const {
  const Scene scene = film_.scene_at(position);
  // A key with a fit in numbers keeps it.
  if (!scene.color.fit.is_automatic) return scene.color.fit;
  if (saved_map_of(film_.passage_at(position).place) != nullptr)
    return fit_to_probe(probe(position, kMaxPoints), scene.image.width, scene.image.height);
  // The film ends in the scene's own colours.
  if (position == film_.last_position())
    return automatic_fit(scene, *evaluator_at(position), quiet_);
  return probe_fit(frame_of(scene), *evaluator_at(position), quiet_);
}

}  // namespace esc
