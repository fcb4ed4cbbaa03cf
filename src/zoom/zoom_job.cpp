#include "zoom/zoom_job.hpp"

#include <vector>

#include "base/output_file.hpp"
#include "base/text.hpp"
#include "sample/plan.hpp"
#include "zoom/animator.hpp"
#include "zoom/film_identity.hpp"
#include "zoom/frame_pipeline.hpp"

namespace esc {
namespace {

/// PPMs end to end, for an encoder of the user's own.
class PpmStream final : public FrameSink {
 public:
  explicit PpmStream(const Image& image)
      : header_(fmt::format("P6\n{} {}\n255\n", image.width, image.height)) {}

  [[nodiscard]] bool has(std::int64_t /*frame*/) const override { return false; }
  void add(std::int64_t /*frame*/, Bytes pixels, double /*seconds*/) override {
    output_.write(header_);
    output_.write(pixels);
  }
  void finish() override { output_.commit(); }
  [[nodiscard]] bool resumable() const override { return false; }

 private:
  std::string header_;
  OutputFile output_{"-"};
};

bool names_frames(const std::string& path) { return lower(path).ends_with(".png"); }

std::unique_ptr<FrameSink> open_sink(const SinkRequest& request) {
  if (container_named_by(request.path)) return open_video(request);
  if (request.options.video.crf) refuse("--crf is for videos: .mp4, .mkv or .webm");
  if (names_frames(request.path)) return open_frame_files(request);
  if (request.path == "-") return std::make_unique<PpmStream>(request.film.scene.image);
  refuse("cannot write a zoom to {}; name a .mp4, .webm or .mkv, or frames like frames/%05d.png",
         request.path);
}

SamplePlan plan_deepest(const Film& film) {
  return plan_sampling(film.scene_at(film.doublings() < 0 ? 0 : 1));
}

FrameRange share_of(const Film& film, const ZoomOptions& options) {
  const Shard shard = options.shard.value_or(Shard());
  if (shard.count > film.frames()) {
    refuse("{} frames can't be split into {} shards", film.frames(), shard.count);
  }
  return frames_of(shard, film.frames());
}

/// The shards of a set of frames share its name, and must not share a checkpoint.
std::string checkpoint_stem(const std::string& path, const ZoomOptions& options) {
  if (!options.shard || !names_frames(path)) return path;
  return fmt::format("{}.{}-of-{}", path, options.shard->index, options.shard->count);
}

}  // namespace

ZoomSummary render_film(Film film, const std::string& path, const ZoomOptions& options,
                        const Control& control) {
  const FrameRange range = share_of(film, options);
  if (film.scene.image.depth != 8 && !names_frames(path) && !options.video.codec) {
    control.warn("only PNG frames can have --depth 16; using 8 bits");
    film.scene.image.depth = 8;
  }
  const std::unique_ptr<FrameSink> sink = open_sink({film, range, path, options, control});
  std::vector<std::int64_t> missing;
  for (std::int64_t frame = range.first; frame < range.end; ++frame) {
    if (!sink->has(frame)) missing.push_back(frame);
  }

  ZoomSummary summary{range.size(), range.size() - std::ssize(missing)};
  // A missing encoder must be reported soon. So its trial may run beside the first samples only if
  // no reference orbit comes before them.
  if (missing.empty() || plan_deepest(film).numbers.precision == Precision::deep) sink->start();
  ReferenceCache references(
      {.file = reference_file_for(checkpoint_stem(path, options), options.reference)});
  try {
    if (!missing.empty()) {
      Animator animator(film, options.isa, control, references);
      summary.max_iter = animator.max_iter();
      draw_frames(film, missing, animator, *sink, control);
    }
    sink->finish();
  } catch (...) {
    if (sink->resumable()) control.warn("the finished frames are saved; add --resume to go on");
    throw;
  }
  references.remove_checkpoint();
  return summary;
}

void check_video(const Film& film, const std::string& path, const ZoomOptions& options) {
  const auto container = container_named_by(path);
  if (!container) refuse("{} names no video; use .mp4, .webm or .mkv", path);
  share_of(film, options);
  check_writable(path);
  // These refuse a depth that the formula can't reach, and a formula that is too large.
  const SamplePlan plan = plan_deepest(film);
  compile(plan.dynamics, plan.compiler_options(false));
  try_encoder(film, plan_encoding(film, *container, options.video));
}

}  // namespace esc
