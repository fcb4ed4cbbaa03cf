#include "zoom/zoom_job.hpp"

#include <filesystem>
#include <vector>

#include "base/output_file.hpp"
#include "base/text.hpp"
#include "sample/plan.hpp"
#include "zoom/animator.hpp"
#include "zoom/film_identity.hpp"
#include "zoom/flash_check.hpp"
#include "zoom/frame_pipeline.hpp"

namespace esc {
namespace {

/// Throws InputError unless it names a video, frames or the standard output.
void check_output_name(const std::string& path, const VideoOptions& video) {
  if (container_named_by(path)) return;
  if (video.crf || video.codec || video.audio) {
    refuse("--{} is for videos: .mp4, .mkv, .webm or .mov",
           video.crf ? "crf" : (video.codec ? "codec" : "audio"));
  }
  if (names_frames(path) || path == "-") return;
  refuse(
      "cannot write a zoom to {}; name a .mp4, .webm, .mkv or .mov, or frames like frames/%05d.png",
      path);
}

std::unique_ptr<FrameSink> open_sink(const SinkRequest& request) {
  if (container_named_by(request.path)) return open_video(request);
  return names_frames(request.path) ? open_frame_files(request) : open_ppm_stream(request);
}

/// Refuses a depth that the formula can't reach, and a formula that is too large. Returns whether
/// any key is deep.
bool check_keys(const Film& film, bool compiles) {
  bool is_deep = false;
  for (std::size_t key = 0; key <= film.moves.size(); ++key) {
    const SamplePlan plan = plan_sampling(film.scene_at(static_cast<double>(key)));
    if (compiles && key == film.moves.size()) compile(plan.dynamics, plan.compiler_options(false));
    is_deep = is_deep || plan.numbers.precision == Precision::deep;
  }
  return is_deep;
}

/// Makes the quick checks, and gives the film the bits that its output takes.
void suit_to_output(Film& film, const std::string& path, const ZoomOptions& options,
                    const Control& control) {
  check_output_name(path, options.video);
  if (const auto container = container_named_by(path))
    film.scene.image.depth = frame_depth_for(film.scene, *container, options.video, control);
  if (film.caption) const Caption trial(film.scene.image);
}

/// The shards of a set of frames share its name, and must not share a checkpoint.
std::string checkpoint_stem(const std::string& path, const ZoomOptions& options) {
  if (!options.shard || !names_frames(path)) return path;
  return fmt::format("{}.{}-of-{}", path, options.shard->index, options.shard->count);
}

}  // namespace

FrameRange share_of(const Film& film, const ZoomOptions& options) {
  const Shard shard = options.shard.value_or(Shard());
  if (shard.count > film.frames()) {
    refuse("{} frames can't be split into {} shards", film.frames(), shard.count);
  }
  return frames_of(shard, film.frames());
}

ZoomSummary render_film(Film film, const std::string& path, const ZoomOptions& options,
                        const Control& control) {
  const FrameRange range = share_of(film, options);
  suit_to_output(film, path, options, control);
  const bool is_deep = check_keys(film, false);
  ReferenceCache references(
      {.file = reference_file_for(checkpoint_stem(path, options), options.reference)});
  FilmSampler sampler(film, options.isa, options.map, control, references);
  const std::unique_ptr<FrameSink> sink = open_sink({film, range, path, options, control});
  std::vector<std::int64_t> missing;
  for (std::int64_t frame = range.first; frame < range.end; ++frame) {
    if (!sink->has(frame)) missing.push_back(frame);
  }

  ZoomSummary summary{range.size(), range.size() - std::ssize(missing)};
  // A missing encoder must be reported soon. So its trial may run beside the first samples only if
  // no reference orbit, map or survey comes before them.
  if (missing.empty() || is_deep || options.map || film.colors_follow_view()) sink->start();
  try {
    if (!missing.empty()) {
      const FrameRange drawn{missing.front(), missing.back() + 1};
      const Interval positions = Animator::reach_of(film, drawn);
      sampler.prepare(positions);
      summary.max_iter = sampler.highest_max_iter();
      const FilmSampler::Gaps gaps = sampler.find_gaps(positions);
      warn_of_flashing(film, drawn, sampler, control);
      summary.new_samples = sampler.fill(gaps);
      Animator animator(film, drawn, sampler, control);
      draw_frames(film, missing, animator, *sink, control);
      summary.new_samples += sampler.report_mending();
    }
    sink->finish();
  } catch (...) {
    if (sink->resumable()) control.warn("the finished frames are saved; add --resume to go on");
    throw;
  }
  references.remove_checkpoint();
  return summary;
}

ZoomSummary sample_map(const Film& film, const ZoomOptions& options, const Control& control) {
  const Shard shard = options.shard.value_or(Shard());
  // A long orbit has its checkpoint beside the map's folder.
  std::filesystem::path folder = std::filesystem::absolute(options.map.value()).lexically_normal();
  if (!folder.has_filename()) folder = folder.parent_path();
  const std::string stem = fmt::format("{}.{}-of-{}", folder.string(), shard.index, shard.count);
  ReferenceCache references({.file = reference_file_for(stem, options.reference)});
  FilmSampler sampler(film, options.isa, options.map, control, references);
  const Interval positions{0, film.last_position()};
  sampler.prepare(positions);
  ZoomSummary summary{.max_iter = sampler.highest_max_iter(),
                      .new_samples = sampler.fill(sampler.find_gaps(positions, shard))};
  sampler.verify_map(positions, shard);
  summary.new_samples += sampler.report_mending();
  references.remove_checkpoint();
  return summary;
}

bool prepare_reference(const Film& film, const ZoomOptions& options, const Control& control,
                       ReferenceCache& references) {
  return FilmSampler(film, options.isa, options.map, control, references).prepare_reference();
}

void check_film(Film& film, const std::optional<std::string>& path, const ZoomOptions& options,
                const Control& control) {
  check_keys(film, true);
  if (options.map) choose_sheets(film, *options.map, {});
  if (!path) return;
  share_of(film, options);
  suit_to_output(film, *path, options, control);
  const auto container = container_named_by(*path);
  if (!container) return;
  check_writable(*path);
  check_encoding(film, *container, options.video);
}

}  // namespace esc
