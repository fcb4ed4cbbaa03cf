#include "zoom/animator.hpp"

#include <algorithm>
#include <utility>

#include "zoom/exact_frames.hpp"

namespace esc {
namespace {

/// Those of the frames themselves, and of the probes that level them.
Interval colored_positions(const Film& film, FrameRange frames) {
  return film.positions_of(Leveller::is_needed(film) ? Leveller::reach_of(film, frames) : frames);
}

}  // namespace

Interval Animator::reach_of(const Film& film, FrameRange frames) {
  return FilmColors::reach_of(film, colored_positions(film, frames));
}

Animator::Animator(const Film& film, FrameRange frames, const FilmSampler& sampler,
                   const Control& control)
    : film_(film),
      sampler_(sampler),
      control_(control),
      frame_bytes_(film.scene.image.width * film.scene.image.height * 3 * film.scene.image.depth /
                   8),
      colors_(film, sampler, colored_positions(film, frames), control) {
  if (Leveller::is_needed(film)) leveller_.emplace(film, frames, colors_, find_anchor(frames));
  if (film.caption) caption_.emplace(film.scene.image);
}

/// An exact film shows its scene just as `render` does. A fast frame never has quite those pixels,
/// and to draw it out of turn would take the samples of several doublings.
std::optional<Leveller::Anchor> Animator::find_anchor(FrameRange frames) const {
  const std::int64_t frame = film_.reverse ? 0 : film_.moving_frames - 1;
  const FrameRange reach = Leveller::reach_of(film_, frames);
  if (frame < reach.first || frame >= reach.end || film_.mapped_place_of(frame))
    return std::nullopt;
  Buffer pixels;
  draw_exactly(film_, frame, sampler_, colors_, control_, pixels.take(frame_bytes_).data());
  return {{frame, Leveller::measure(film_.scene.image, pixels.data())}};
}

void Animator::plan_still(Shot& shot, std::map<double, std::shared_ptr<Buffer>>& stills) {
  const auto [position, later] = film_.positions_of({shot.frame, shot.frame + 1});
  const bool stays =
      shot.frame + 1 < film_.moving_frames && film_.position_of(shot.frame + 1) == position;
  if (later != position || !(stays || stills_.contains(position))) return;
  std::shared_ptr<Buffer>& still = stills_[position];
  shot.draws_still = !still;
  if (!still) still = std::make_shared<Buffer>();
  shot.still = stills[position] = still;
}

std::vector<Shot> Animator::plan(std::span<const ScheduledFrame> frames) {
  std::vector<Shot> shots;
  std::map<int, std::vector<std::size_t>> shots_at;
  std::map<double, std::shared_ptr<Buffer>> stills;
  for (const ScheduledFrame& each : frames) {
    if (const auto place = film_.mapped_place_of(each.frame)) {
      shots_at[*place].push_back(shots.size());
      shots.push_back({each.frame});
    } else {
      plan_still(shots.emplace_back(Shot{each.frame}), stills);
    }
  }
  stills_ = std::move(stills);
  if (frames.empty()) {
    for (const auto& [index, place] : places_) place->plan({});
    return shots;
  }
  std::erase_if(places_, [&](const auto& entry) { return !shots_at.contains(entry.first); });
  for (const auto& [index, members] : shots_at) {
    std::vector<ScheduledFrame> own;
    own.reserve(members.size());
    for (const std::size_t member : members) own.push_back(frames[member]);
    std::shared_ptr<MappedFrames>& place = places_[index];
    if (!place) {
      place =
          std::make_shared<MappedFrames>(film_, index, sampler_.map_of(index), colors_,
                                         film_.position_of(own[0].frame, film_.motion_blur / 2));
    }
    std::vector<MappedFrames::Shot> planned = place->plan(own);
    for (std::size_t k = 0; k < members.size(); ++k) {
      shots[members[k]].place = place;
      shots[members[k]].mapped = std::move(planned[k]);
    }
  }
  return shots;
}

void Animator::sample(const Shot& shot) {
  if (shot.place) shot.place->sample(shot.mapped);
}

void Animator::paint(const Shot& shot) const {
  if (shot.place) shot.place->paint(shot.mapped);
  if (shot.draws_still)
    draw_exactly(film_, shot.frame, sampler_, colors_, control_,
                 shot.still->take(frame_bytes_).data());
}

void Animator::draw(const Shot& shot, std::byte* out) const {
  control_.check();
  if (shot.place) {
    shot.place->draw(shot.mapped, out);
  } else if (shot.still) {
    std::copy_n(shot.still->data(), frame_bytes_, out);
  } else {
    draw_exactly(film_, shot.frame, sampler_, colors_, control_, out);
  }
  if (leveller_) leveller_->apply(shot.frame, out);
  if (caption_) caption_->draw(FloatExp::exp2(film_.depth_at(film_.position_of(shot.frame))), out);
}

void Animator::free_spare_memory() const {
  for (const auto& [index, place] : places_) place->free_spare_memory();
}

}  // namespace esc
