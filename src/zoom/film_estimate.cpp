#include "zoom/film_estimate.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <numeric>

#include "base/output_file.hpp"
#include "base/parallel.hpp"
#include "base/process_limits.hpp"
#include "base/units.hpp"
#include "render/renderer.hpp"
#include "scene/fit.hpp"
#include "zoom/animator.hpp"
#include "zoom/flash_check.hpp"
#include "zoom/video_encoder.hpp"
#include "zoom/zoom_job.hpp"

namespace esc {
namespace {

using Clock = std::chrono::steady_clock;

constexpr double kSampleSeconds = 2;
constexpr int kFewestTrials = 12;
constexpr int kMostTrials = 256;
constexpr std::int64_t kTileSide = 32;

// What can't be timed without a whole map, in seconds of one core of a recent server.
constexpr double kSecondsPerLayerPixel = 5e-9;
constexpr double kSecondsPerPlainSample = 3e-9;
constexpr double kSecondsPerShadedSample = 6e-9;
constexpr double kSecondsPerSavedSample = 2e-9;
constexpr double kSecondsPerPackedSample = 12e-9;
constexpr double kSecondsPerOverflowByte = 0.3e-9;  ///< to read; to write takes four times as long
constexpr double kStartingSecondsPerPixel = 250e-9;
constexpr double kSecondsPerPngByte = 2e-9;
constexpr double kPngShare = 0.55;  ///< of the raw bytes
/// The doublings of its finest tier that a frame reads.
constexpr double kReadDoublings = 3.6;
/// A video's segments, their join and the output are all there at the end.
constexpr double kCopiesOfVideo = 3;
constexpr std::int64_t kRawFramesKept = 120;

template <class Work>
double seconds_of(const Work& work) {
  const auto start = Clock::now();
  work();
  return std::chrono::duration<double>(Clock::now() - start).count();
}

/// From 0 to 1, and evenly spread however many are taken.
double spread(int trial, double step) { return std::fmod(0.5 + trial * step, 1); }

/// The mean of `cost` over a span from 0 to 1, from as many trials as there is time for.
template <class Cost>
double mean_of(const Cost& cost) {
  constexpr double kGoldenStep = 0.6180339887498949;
  double sum = 0, spent = 0;
  int trials = 0;
  for (; trials < kFewestTrials || (trials < kMostTrials && spent < kSampleSeconds); ++trials)
    spent += seconds_of([&] { sum += cost(spread(trials, kGoldenStep), trials); });
  return sum / trials;
}

/// Seconds of one core.
class FrameTimer {
 public:
  FrameTimer(const Film& film, const FilmSampler& sampler, const Control& control)
      : film_(film), image_(film.scene.image), sampler_(sampler), control_(control) {}

  [[nodiscard]] double of_frame(std::int64_t frame, int trial) const {
    const Passage& passage = film_.passage_at(film_.position_of(frame));
    return film_.is_mapped(passage) ? of_mapped(frame, passage, trial) : of_exact(frame, trial);
  }

 private:
  [[nodiscard]] double pixels() const { return static_cast<double>(image_.width * image_.height); }

  [[nodiscard]] double of_exact(std::int64_t frame, int trial) const {
    const double position = film_.position_of(frame);
    if (frame > 0 && position == film_.position_of(frame - 1)) return 0;
    std::shared_ptr<const Evaluator> evaluator;
    const double preparing = seconds_of([&] { evaluator = sampler_.evaluator_at(position); });
    Scene scene = film_.scene_at(position);
    if (follows_view(scene.color.fit)) scene.color.fit = sampler_.fit_at(position);
    const Colorizer colors(scene, evaluator->plan().max_iter, evaluator->isa());
    const ViewSource source(frame_of(scene), *evaluator, control_, image_.jitter);
    const std::int64_t width = std::min(image_.width, kTileSide);
    const std::int64_t height = std::min(image_.height, kTileSide);
    std::vector<std::byte> out(3 * width * height);
    constexpr int kTiles = 8;
    const double painting = seconds_of([&] {
      for (int k = trial * kTiles; k < (trial + 1) * kTiles; ++k) {
        const auto place = [&](double step, std::int64_t room) {
          return std::llround(spread(k, step) * static_cast<double>(room));
        };
        const Rect tile{place(0.7548776662, image_.width - width),
                        place(0.5698402910, image_.height - height), width, height};
        paint_tiles({image_, source, colors}, tile, PixelFormat::rgb8, out.data(), 3 * width);
      }
    });
    return film_.exposures_of(frame) *
           (preparing + painting * pixels() / static_cast<double>(kTiles * width * height));
  }

  [[nodiscard]] double of_mapped(std::int64_t frame, const Passage& passage, int trial) const {
    const MapSource& map = sampler_.map_of(passage.place.value_or(0));
    const double position = film_.position_of(frame);
    const Scene scene = film_.scene_at(position);
    const double samples = map.grid().texels_per_doubling() * map.layout().aa * map.layout().aa;
    // Those that come into view, with a share of those that the first frame starts with.
    const double doublings =
        std::min(std::abs(film_.depth_at(film_.position_of(frame + 1)) - film_.depth_at(position)) +
                     kReadDoublings / static_cast<double>(film_.moving_frames),
                 kReadDoublings);
    const double steps = film_.colors_move(passage) ? film_.paint_steps(passage) : 0;
    double painted = doublings;
    if (film_.colors_move(passage))
      painted = steps > 0 ? (kReadDoublings * steps + 2 * passage.doublings) / passage.frames
                          : kReadDoublings;
    if (film_.colors_move(passage) && film_.may_paint_less())
      painted *= map.layout().aa > 1 ? 0.6 : 0.85;
    const double coloring =
        map.tracking().derivative ? kSecondsPerShadedSample : kSecondsPerPlainSample;
    const double drawing =
        samples * painted * (coloring + (map.is_quick() ? kSecondsPerSavedSample : 0)) +
        pixels() * film_.exposures_of(frame) * (steps > 0 ? 1.6 : 1) * kSecondsPerLayerPixel;
    const double starting =
        pixels() * kStartingSecondsPerPixel / static_cast<double>(film_.moving_frames);
    if (map.is_quick()) return drawing + starting;
    const double overflow = map_memory_of(film_, passage).overflow / PolarGrid::kLiveDoublings *
                            (painted + 4 * doublings) * kSecondsPerOverflowByte;

    // A ring at a quarter of the way to the corners.
    const double depth = (map.layout().radius / unstretched_frame_of(scene).radius()).log2() + 2;
    const auto strip = std::llround(depth * map.grid().rows_per_doubling() / kStripRows);
    const int block = trial % map.rings(0).blocks();
    EscapeBuffer out;
    const double iterating = seconds_of([&] { map.open(0, strip)(block, out); });
    return drawing + starting + overflow + iterating / out.size * samples * doublings;
  }

  const Film& film_;
  const Image& image_;
  const FilmSampler& sampler_;
  const Control& control_;
};

/// Returns the seconds of one core.
double add_saved_map(FilmEstimate& estimate, const SavedMap& map,
                     const std::vector<StripId>& strips, const Control& control) {
  const StripSampler& sampler = map.sampler(control);
  std::vector<double> ends;
  for (const StripId& strip : strips) {
    ends.push_back((ends.empty() ? 0 : ends.back()) + static_cast<double>(strip.samples));
    estimate.map_bytes += sampler.bytes_of(strip);
  }
  return ends.back() * mean_of([&](double share, int trial) {
           const StripId& strip =
               strips[std::ranges::lower_bound(ends, share * ends.back()) - ends.begin()];
           int samples = 0;
           const double seconds =
               seconds_of([&] { samples = sampler.rehearse(strip, trial, control); });
           return seconds / samples + kSecondsPerPackedSample;
         });
}

/// Returns the seconds of one core that encoding takes.
double add_output(FilmEstimate& estimate, const Film& film, FrameRange range,
                  const std::string& path, const ZoomOptions& options) {
  const auto frames = static_cast<double>(range.size());
  const auto frame_bytes =
      static_cast<double>(frame_spec(film).row_bytes() * film.scene.image.height);
  Intake intake{.in_order = !names_frames(path)};
  double seconds = 0;
  if (const auto container = container_named_by(path)) {
    const Encoding encoding = plan_encoding(film, *container, options.video);
    const EncodingCost cost = estimate_encoding(film, encoding);
    intake = video_intake(film, range, encoding);
    seconds = frames * cost.cpu_seconds_per_frame;
    estimate.file_bytes = frames * cost.bytes_per_frame;
    estimate.disk_bytes =
        estimate.file_bytes +
        std::max((kCopiesOfVideo - 1) * estimate.file_bytes,
                 frame_bytes * static_cast<double>(
                                   std::min(range.size(), kRawFramesKept * intake.most_encoders)));
  } else if (names_frames(path)) {
    seconds = frames * frame_bytes * kSecondsPerPngByte;
    estimate.disk_bytes = estimate.file_bytes = frames * frame_bytes * kPngShare;
  } else {
    estimate.file_bytes = frames * frame_bytes;
  }
  std::vector<std::int64_t> numbers(range.size());
  std::iota(numbers.begin(), numbers.end(), range.first);
  const FrameSchedule schedule(film, numbers, intake,
                               {thread_count(), static_cast<double>(usable_memory())});
  estimate.memory_bytes += schedule.memory_bytes();
  return seconds;
}

void warn_if_full(const std::string& path, double bytes, const Control& control) {
  const std::optional<std::uint64_t> free = free_space(path);
  if (!free || static_cast<double>(*free) >= bytes) return;
  control.warn(fmt::format("the disk is too small: {} needs about {}, and {} is free", path,
                           format_amount(bytes, "B"),
                           format_amount(static_cast<double>(*free), "B")));
}

}  // namespace

FilmEstimate estimate_film(Film film, const std::optional<std::string>& path,
                           const ZoomOptions& options, const Control& control) {
  check_film(film, path, options, control);
  // Only a file that the user named, as for a stream.
  ReferenceCache references({.file = reference_file_for("-", options.reference)});
  FilmSampler sampler(film, options.isa, options.map, control, references);
  const FrameRange range = path ? share_of(film, options) : FrameRange{0, film.frames()};
  const Interval positions = Animator::reach_of(film, range);
  FilmEstimate estimate{.frames = range.size()};
  FilmSampler::Gaps gaps;
  estimate.seconds = seconds_of([&] {
    sampler.prepare(positions);
    gaps = sampler.find_gaps(positions, path ? Shard() : options.shard.value_or(Shard()));
  });
  estimate.max_iter = sampler.highest_max_iter();

  control.report({.stage = "estimating"});
  double work = 0;
  for (const auto& [map, strips] : gaps) work += add_saved_map(estimate, *map, strips, control);
  estimate.memory_bytes = static_cast<double>(peak_memory());
  if (path) {
    const std::int64_t moving =
        std::max<std::int64_t>(std::min(range.end, film.moving_frames) - range.first, 1);
    const FrameTimer timer(film, sampler, control);
    work +=
        static_cast<double>(moving) * mean_of([&](double share, int trial) {
          return timer.of_frame(
              range.first + static_cast<std::int64_t>(share * static_cast<double>(moving)), trial);
        });
    work += add_output(estimate, film, range, *path, options);
    warn_if_full(*path, estimate.disk_bytes, control);
    warn_of_flashing(film, range, sampler, control);
  }

  estimate.seconds += work / thread_count();
  estimate.disk_bytes += estimate.map_bytes;
  if (estimate.map_bytes > 0) warn_if_full(options.map.value_or(""), estimate.map_bytes, control);
  for (const Passage& passage : film.passages) {
    if (options.map || !film.is_mapped(passage) || map_memory_of(film, passage).overflow == 0)
      continue;
    estimate.disk_bytes += map_memory_of(film, passage).overflow;
    break;
  }
  estimate.free_bytes =
      free_space(estimate.map_bytes > 0 || !path ? options.map.value_or("") : *path);
  return estimate;
}

}  // namespace esc
