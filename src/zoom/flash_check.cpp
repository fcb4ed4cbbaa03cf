#include "zoom/flash_check.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/parallel.hpp"
#include "zoom/leveller.hpp"

namespace esc {
namespace {

/// A jump in mean brightness of this many levels of 255 is a flash.
constexpr double kFlash = 20;
/// A flash that the eye can't follow takes no longer than this.
constexpr double kFlashesPerSecond = 30;
/// With these, chance moves a jump by about three levels.
constexpr int kPoints = 768;
/// The probes stay small beside the film.
constexpr std::int64_t kPairsInFilm = 96;
constexpr std::int64_t kPairsInMove = 16;  ///< however short it is beside the rest
constexpr std::int64_t kFramesPerPair = 6;
constexpr std::int64_t kFewestFlashes = 2;

double brightness_of(const std::vector<Rgb8>& colors) {
  double sum = 0;
  for (const Rgb8 color : colors) sum += 0.299 * color.r + 0.587 * color.g + 0.114 * color.b;
  return sum / static_cast<double>(colors.size());
}

/// A frame to compare with the one `step` later, and how many frames it stands for.
struct Pair {
  std::int64_t frame = 0;
  double frames = 0;
  bool flashes = false;
};

std::vector<Pair> pairs_in(const Film& film, FrameRange frames, std::int64_t step) {
  std::vector<Pair> pairs;
  const std::int64_t last = film.moving_frames - 1;
  for (const Timing& timing : film.timings) {
    const std::int64_t first =
        std::max(frames.first, film.reverse ? last - timing.arrival : timing.departure);
    const std::int64_t span =
        std::min(frames.end - 1, film.reverse ? last - timing.departure : timing.arrival) + 1 -
        first - step;
    const std::int64_t count = std::min(std::max(kPairsInFilm * span / frames.size(), kPairsInMove),
                                        span / kFramesPerPair);
    for (std::int64_t k = 0; k < count; ++k) {
      pairs.push_back({first + span * (2 * k + 1) / (2 * count),
                       static_cast<double>(span) / static_cast<double>(count)});
    }
  }
  return pairs;
}

}  // namespace

void warn_of_flashing(const Film& film, FrameRange frames, const FilmSampler& sampler,
                      const Control& control) {
  // A few frames are a set of stills.
  if (Leveller::is_needed(film) || static_cast<double>(frames.size()) < film.fps) return;
  const std::int64_t step = std::max(std::llround(film.fps / kFlashesPerSecond), 1LL);
  std::vector<Pair> pairs = pairs_in(film, frames, step);
  if (std::ssize(pairs) < kFewestFlashes) return;
  const FilmColors colors(film, sampler, film.positions_of(frames), control);
  for_each_index(std::ssize(pairs), [&](std::int64_t k) {
    const auto brightness_at = [&](std::int64_t frame) {
      return brightness_of(colors.probe(film.position_of(frame), kPoints));
    };
    pairs[k].flashes =
        std::abs(brightness_at(pairs[k].frame + step) - brightness_at(pairs[k].frame)) > kFlash;
  });
  std::erase_if(pairs, [](const Pair& pair) { return !pair.flashes; });
  if (std::ssize(pairs) < kFewestFlashes) return;
  double flashes = 0;
  for (const Pair& pair : pairs) flashes += pair.frames;
  control.warn(fmt::format(
      "this film will flash, which can harm viewers with epilepsy: its brightness jumps by over "
      "{}/255 at about {:.0f} of its frames. Add --look auto, which levels the brightness, or slow "
      "it down with {}a longer --duration",
      kFlash, flashes, film.cycle != 0 ? "less --cycle or " : ""));
}

}  // namespace esc
