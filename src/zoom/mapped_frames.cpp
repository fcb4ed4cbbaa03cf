#include "zoom/mapped_frames.hpp"

#include <algorithm>
#include <cmath>

#include "base/parallel.hpp"
#include "base/process_limits.hpp"

namespace esc {
namespace {

std::optional<Colorizer> fixed_colors_of(const FilmPlace& place, const FilmColors& colors,
                                         double position) {
  return place.colors_move ? std::nullopt : std::optional(colors.at(position));
}

}  // namespace

ExponentialMap::Memory map_memory_of(const Film& film, const Passage& passage) {
  const Image& image = film.scene.image;
  return ExponentialMap::memory_for({image.width, image.height}, map_aa_of(image),
                                    tracking_for(film.scene_at((passage.begin + passage.end) / 2)),
                                    film.colors_move(passage));
}

struct MappedFrames::Painting {
  double position = 0;
  ExponentialMap::Window window;
  std::shared_ptr<Buffer> texels{};  ///< lent by the pool
};

MappedFrames::MappedFrames(const Film& film, int place, const MapSource& source,
                           const FilmColors& colors, double position)
    : film_(film),
      colors_(colors),
      fixed_colors_(fixed_colors_of(film.places[place], colors, position)),
      map_(source, fixed_colors_ ? &*fixed_colors_ : nullptr),
      resampler_(film.scene_at(film.places[place].anchor), source.grid()) {
  const double anchor = film.places[place].anchor;
  const FloatExp radius = unstretched_frame_of(film.scene_at(anchor)).radius();
  origin_ = {film.depth_at(anchor) + (radius / source.layout().radius).log2(),
             film.rotation_at(anchor)};
  // The resampler's working lists leave gaps in the heap that are too small for strips.
  return_free_memory();
}

Placement MappedFrames::placement_at(double position) const {
  return {film_.depth_at(position) - origin_.doublings,
          film_.rotation_at(position) - origin_.degrees};
}

std::vector<RowRange> MappedFrames::rows_of(Interval positions) const {
  std::vector<RowRange> rows = resampler_.rows_needed(placement_at(positions.low));
  const auto include = [&](double position) {
    const std::vector<RowRange> more = resampler_.rows_needed(placement_at(position));
    std::ranges::transform(rows, more, rows.begin(), &RowRange::joined);
  };
  // The zoom may turn back where two passages meet.
  for (const Passage* passage = &film_.passage_at(positions.low); passage->end < positions.high;
       ++passage)
    include(passage->end);
  include(positions.high);
  return rows;
}

double MappedFrames::paint_steps(const Passage& passage) {
  if (fixed_colors_ || !passage.place) return 0;
  const auto [entry, is_new] = paint_steps_.try_emplace(&passage);
  if (is_new) entry->second = film_.paint_steps(passage);
  return entry->second;
}

std::vector<MappedFrames::Exposure> MappedFrames::exposures_of(std::int64_t frame) {
  const Interval open = film_.positions_of({frame, frame + 1});
  const double middle = std::lerp(open.low, open.high, 0.5);
  const Passage& passage = film_.passage_at(middle);
  const bool is_in_passage = passage.begin <= open.low && open.high <= passage.end;
  const double steps = is_in_passage ? paint_steps(passage) : 0;
  const auto step_position = [&](double step) {
    return std::lerp(passage.begin, passage.end, std::clamp(step / steps, 0.0, 1.0));
  };
  const auto subject_at = [&](double step) -> Subject {
    return {step_position(step), {step_position(step - 1), step_position(step + 1)}};
  };

  std::vector<Exposure> exposures;
  const int count = film_.exposures_of(frame);
  for (int k = 0; k < count; ++k) {
    const double position = film_.position_of(frame, film_.motion_blur * (k + 0.5) / count);
    if (steps == 0) {
      exposures.push_back({position, {{middle, open}}});
      continue;
    }
    const double along = (position - passage.begin) / (passage.end - passage.begin) * steps;
    const double before = std::floor(along);
    // Nearer than this is the rounding of a position that is on a step.
    if (std::abs(along - std::round(along)) < 1e-6) {
      exposures.push_back({position, {subject_at(std::round(along))}});
    } else {
      exposures.push_back({position, {subject_at(before), subject_at(before + 1)}, along - before});
    }
  }
  return exposures;
}

std::vector<MappedFrames::Shot> MappedFrames::plan(std::span<const ScheduledFrame> frames) {
  std::vector<std::vector<Exposure>> exposures;
  std::map<Subject, std::size_t> course_of;
  std::vector<ExponentialMap::Course> courses;
  for (const auto& [frame, heading_for] : frames) {
    for (const Exposure& exposure : exposures.emplace_back(exposures_of(frame))) {
      const Passage& passage = film_.passage_at(exposure.position);
      const double goal = std::clamp(film_.position_of(heading_for), passage.begin, passage.end);
      for (const Subject& subject : exposure.subjects) {
        if (course_of.try_emplace(subject, courses.size()).second)
          courses.push_back({rows_of(subject.second), rows_of({goal, goal})});
      }
    }
  }
  std::erase_if(paintings_, [&](const auto& entry) { return !course_of.contains(entry.first); });
  map_.keep_only(courses);

  std::vector<Shot> shots(frames.size());
  for (std::size_t k = 0; k < shots.size(); ++k) {
    Shot& shot = shots[k];
    const auto painting_of = [&](const Subject& subject) {
      std::shared_ptr<Painting>& painting = paintings_[subject];
      if (!painting) {
        painting = std::make_shared<Painting>(
            Painting{subject.first, map_.plan(courses[course_of[subject]])});
        shot.new_paintings.push_back(painting.get());
      }
      return &shot.paintings.emplace_back(painting)->window;
    };
    for (const auto& [position, subjects, dissolve] : exposures[k]) {
      shot.layers.push_back(
          {{painting_of(subjects[0]), subjects.size() > 1 ? painting_of(subjects[1]) : nullptr},
           dissolve,
           placement_at(position)});
    }
  }
  return shots;
}

void MappedFrames::sample(const Shot& shot) const {
  for (const Painting* painting : shot.new_paintings) map_.sample(painting->window);
}

void MappedFrames::paint(const Shot& shot) const {
  if (fixed_colors_) return;
  for (Painting* painting : shot.new_paintings) {
    painting->texels.reset(&texels_.borrow(), [this](Buffer* used) { texels_.give_back(*used); });
    const Frame view = frame_of(film_.scene_at(painting->position));
    map_.color(painting->window, colors_.at(painting->position),
               FloatExp(view.pixel(), view.exponent), film_.may_paint_less(), *painting->texels);
  }
}

void MappedFrames::free_spare_memory() const {
  texels_.free_idle();
  resampler_.free_spare_memory();
}

}  // namespace esc
