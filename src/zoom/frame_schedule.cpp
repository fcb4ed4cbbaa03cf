#include "zoom/frame_schedule.hpp"

#include <algorithm>
#include <cmath>

#include "zoom/mapped_frames.hpp"

namespace esc {
namespace {

using Frames = std::span<const std::int64_t>;

/// One to sample, one to draw and one to write.
constexpr std::int64_t kFewestRounds = 3;
constexpr double kShareOfMemory = 0.5;

/// Estimates, in bytes.
struct Needs {
  double segment = 0;  ///< for each that is open
  double frame = 0;    ///< for each in flight
};

/// Of the frames of one passage.
Needs needs_of(const Film& film, const Passage& passage, const Intake& intake) {
  const Image& image = film.scene.image;
  const auto pixels = static_cast<double>(image.width * image.height);
  // The pixels, and an encoded copy of them.
  Needs needs{intake.encoder_bytes, 2 * pixels * 3 * image.depth / 8};
  if (!film.is_mapped(passage)) {
    if (film.motion_blur > 0) needs.frame += 22 * pixels;
    return needs;
  }
  const ExponentialMap::Memory map = map_memory_of(film, passage);
  const double step =
      passage.doublings / passage.frames / PolarGrid::kLiveDoublings;  // of the strips
  // What a segment sampled for its first frame stays until the segment before it has used it too.
  const double waiting = intake.most_encoders > 1
                             ? std::min(1.0, step * static_cast<double>(intake.segment_frames))
                             : 0;
  const double steps = film.paint_steps(passage);
  needs.segment += (1 + waiting) * map.strips + (steps > 0 ? 2 * map.painting : 0);
  needs.frame +=
      std::min(1.0, step) * map.strips + map.painting * (steps > 0 ? steps / passage.frames : 1);
  if (image.depth == 16 || image.dither) needs.frame += 16 * pixels;
  return needs;
}

Needs needs_of(const Film& film, const Intake& intake) {
  Needs most;
  for (const Passage& passage : film.passages) {
    const Needs needs = needs_of(film, passage, intake);
    most = {std::max(most.segment, needs.segment), std::max(most.frame, needs.frame)};
  }
  return most;
}

/// A frame that paints the map for itself has work for many threads, and much memory to fill.
std::int64_t frames_to_keep_busy(const Film& film, std::int64_t threads) {
  const bool paints_each = std::ranges::any_of(film.passages, [&](const Passage& passage) {
    return film.is_mapped(passage) && film.colors_move(passage) && film.paint_steps(passage) == 0;
  });
  return paints_each ? threads / 3 : 2 * threads;
}

std::vector<Frames> split_into_segments(Frames frames, const Intake& intake) {
  std::vector<Frames> segments;
  while (!frames.empty()) {
    const std::int64_t end = frames[0] + intake.segment_frames -
                             (frames[0] - intake.first_frame) % intake.segment_frames;
    segments.emplace_back(frames.begin(), std::ranges::lower_bound(frames, end));
    frames = frames.subspan(segments.back().size());
  }
  return segments;
}

std::int64_t divide_up(std::int64_t a, std::int64_t b) { return (a + b - 1) / b; }

}  // namespace

FrameSchedule::FrameSchedule(const Film& film, Frames frames, const Intake& intake,
                             const Machine& machine) {
  const Needs needs = needs_of(film, intake);
  const double budget = machine.memory_bytes * kShareOfMemory;
  const auto fitting =
      static_cast<std::int64_t>(budget / (needs.segment + kFewestRounds * needs.frame));
  const bool several = machine.threads > 2 && fitting > 0;
  const std::int64_t most_open = several ? std::min(fitting, intake.most_encoders) : 1;

  // The groups are of about one size, so that the last is not left with a single encoder.
  const std::vector<Frames> segments =
      most_open > 1 ? split_into_segments(frames, intake) : std::vector{frames};
  const std::int64_t total = std::ssize(segments);
  const std::int64_t groups = divide_up(total, most_open);
  std::int64_t rounds = 0;
  for (std::int64_t k = 0; k < groups; ++k) {
    Group group{
        {segments.begin() + total * k / groups, segments.begin() + total * (k + 1) / groups}};
    group.end_round = rounds += std::ssize(std::ranges::max(group.segments, {}, &Frames::size));
    groups_.push_back(std::move(group));
  }
  const std::int64_t open = divide_up(total, groups);
  memory_bytes_ = needs.segment + needs.frame;
  if (!several) return;

  const auto room =
      static_cast<std::int64_t>((budget / static_cast<double>(open) - needs.segment) / needs.frame);
  rounds_in_flight_ = std::max(
      kFewestRounds, std::min(room, divide_up(frames_to_keep_busy(film, machine.threads), open)));
  memory_bytes_ = static_cast<double>(open) *
                  (needs.segment + static_cast<double>(rounds_in_flight_) * needs.frame);
}

std::vector<ScheduledFrame> FrameSchedule::round(std::int64_t index) const {
  const Group& group = *std::ranges::upper_bound(groups_, index, {}, &Group::end_round);
  // A short segment starts late, so that no encoder is waited for while the others need frames.
  const std::int64_t left = group.end_round - index;
  std::vector<ScheduledFrame> round;
  for (const Frames segment : group.segments) {
    if (left <= std::ssize(segment)) round.push_back({*(segment.end() - left), segment.back()});
  }
  return round;
}

}  // namespace esc
