#include "zoom/zoom_job.hpp"

#include <tbb/parallel_invoke.h>

#include <chrono>
#include <vector>

#include "base/output_file.hpp"
#include "base/text.hpp"
#include "sample/plan.hpp"
#include "zoom/animator.hpp"
#include "zoom/film_identity.hpp"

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
  if (request.options.crf) refuse("--crf is for videos: .mp4, .mkv or .webm");
  if (names_frames(request.path)) return open_frame_files(request);
  if (request.path == "-") return std::make_unique<PpmStream>(request.film.scene.image);
  refuse("cannot write a zoom to {}; name a .mp4, .webm or .mkv, or frames like frames/%05d.png",
         request.path);
}

FrameRange share_of(const Film& film, const ZoomOptions& options) {
  const Shard shard = options.shard.value_or(Shard());
  if (shard.count > film.frames()) {
    refuse("{} frames can't be split into {} shards", film.frames(), shard.count);
  }
  return frames_of(shard, film.frames());
}

struct DrawnFrame {
  std::int64_t index = -1;
  std::vector<std::byte> pixels;
  double seconds = 0;
};

/// Each frame is drawn while the one before it is written.
void draw_frames(const Film& film, const std::vector<std::int64_t>& frames, Animator& animator,
                 FrameSink& sink, const Control& control) {
  DrawnFrame ready;
  DrawnFrame next;
  const auto draw = [&](std::int64_t frame) {
    const auto start = std::chrono::steady_clock::now();
    if (ready.index >= 0 && film.position_of(frame) == film.position_of(ready.index)) {
      next.pixels = ready.pixels;
    } else {
      next.pixels.resize(frame_spec(film).row_bytes() * film.scene.image.height);
      animator.draw(frame, next.pixels.data());
    }
    next.index = frame;
    next.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  };
  const auto write = [&] {
    if (ready.index >= 0) sink.add(ready.index, ready.pixels, ready.seconds);
  };
  double done = 0;
  for (const std::int64_t frame : frames) {
    control.check();
    control.report({"zooming", "frames", done++, static_cast<double>(frames.size())});
    // If one fails, TBB would cancel the other's loops without a word, and leave half a frame.
    std::exception_ptr failure;
    tbb::parallel_invoke(
        [&] {
          try {
            draw(frame);
          } catch (...) {
            failure = std::current_exception();
          }
        },
        write);
    if (failure) std::rethrow_exception(failure);
    std::swap(ready, next);
  }
  write();
}

}  // namespace

ZoomSummary render_film(Film film, const std::string& path, const ZoomOptions& options,
                        const Control& control) {
  const FrameRange range = share_of(film, options);
  if (film.scene.image.depth != 8 && !names_frames(path)) {
    control.warn("only PNG frames can have --depth 16; using 8 bits");
    film.scene.image.depth = 8;
  }
  const std::unique_ptr<FrameSink> sink = open_sink({film, range, path, options, control});
  std::vector<std::int64_t> missing;
  for (std::int64_t frame = range.first; frame < range.end; ++frame) {
    if (!sink->has(frame)) missing.push_back(frame);
  }

  ZoomSummary summary{range.size(), range.size() - std::ssize(missing)};
  try {
    if (!missing.empty()) {
      Animator animator(film, missing.back(), options.isa, control);
      summary.max_iter = animator.max_iter();
      draw_frames(film, missing, animator, *sink, control);
    }
    sink->finish();
  } catch (...) {
    if (sink->resumable()) control.warn("the finished frames are saved; add --resume to go on");
    throw;
  }
  return summary;
}

void check_video(const Film& film, const std::string& path, const ZoomOptions& options) {
  const auto container = container_named_by(path);
  if (!container) refuse("{} names no video; use .mp4, .webm or .mkv", path);
  share_of(film, options);
  check_writable(path);
  // These refuse a depth that the formula can't reach, and a formula that is too large.
  const SamplePlan plan = plan_sampling(film.scene_at(film.doublings() < 0 ? 0 : 1));
  compile(plan.dynamics, plan.compiler_options(false));
  try_encoder(film, plan_encoding(film, *container, options.crf));
}

}  // namespace esc
