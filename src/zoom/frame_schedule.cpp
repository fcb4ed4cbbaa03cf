#include "zoom/frame_schedule.hpp"

#include <algorithm>
#include <cmath>

#include "zoom/polar_grid.hpp"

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

Needs needs_of(const Film& film, const Intake& intake) {
  const Image& image = film.scene.image;
  const auto pixels = static_cast<double>(image.width * image.height);
  // The pixels, and an encoded copy of them.
  Needs needs{intake.encoder_bytes, 2 * pixels * 3 * image.depth / 8};
  if (film.method == Method::exact) return needs;

  const PolarGrid grid(image.width, image.height);
  const double live = grid.texels_per_doubling() * PolarGrid::kLiveDoublings;
  const double step = grid.texels_per_doubling() * std::abs(film.doublings()) /
                      static_cast<double>(film.moving_frames);
  const double aa = image.adaptive ? 2 : image.aa;
  const double map_bytes =
      film.colors_move() ? PolarGrid::kBytesPerKeptSample * aa * aa : PolarGrid::kBytesPerTexel;
  // What a segment sampled for its first frame stays until the segment before it has used it too.
  const double waiting = intake.most_encoders > 1
                             ? std::min(live, step * static_cast<double>(intake.segment_frames))
                             : 0;
  needs.segment += (live + waiting) * map_bytes;
  needs.frame += std::min(live, step) * map_bytes;
  if (film.colors_move()) needs.frame += live * PolarGrid::kBytesPerTexel;
  if (image.depth == 16 || image.dither) needs.frame += 16 * pixels;
  return needs;
}

/// A frame that colours the map for itself has work for many threads, and much memory to fill.
std::int64_t frames_to_keep_busy(const Film& film, std::int64_t threads) {
  return film.method == Method::fast && film.colors_move() ? threads / 3 : 2 * threads;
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
  if (!several) return;

  const std::int64_t open = divide_up(total, groups);
  const auto room =
      static_cast<std::int64_t>((budget / static_cast<double>(open) - needs.segment) / needs.frame);
  rounds_in_flight_ = std::max(
      kFewestRounds, std::min(room, divide_up(frames_to_keep_busy(film, machine.threads), open)));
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
