// Each round of the schedule is planned, sampled, painted, drawn and written. A frame may read what
// an earlier round is to sample or paint, or repeat an earlier frame's pixels. So a stage that is
// in order follows each of those steps: whatever has passed it knows that all before it have too.
// No thread ever waits at such a stage; it takes up other work.
#include "zoom/frame_pipeline.hpp"

#include <algorithm>
#include <chrono>
#include <vector>

#include "base/parallel.hpp"
#include "base/process_limits.hpp"
#include "image/buffer.hpp"

namespace esc {
namespace {

using Clock = std::chrono::steady_clock;

class FramePipeline {
 public:
  FramePipeline(const Film& film, std::span<const std::int64_t> frames, Animator& animator,
                FrameSink& sink, const Control& control)
      : film_(film),
        animator_(animator),
        sink_(sink),
        control_(control),
        frame_bytes_(frame_spec(film).row_bytes() * film.scene.image.height),
        total_(std::ssize(frames)),
        intake_(sink.intake()),
        schedule_(film, frames, intake_, {thread_count(), static_cast<double>(usable_memory())}),
        rounds_(schedule_.rounds_in_flight()) {}

  void run() {
    report();
    using Self = FramePipeline;
    if (!schedule_.draws_several()) {
      sink_.start();
      return run({stage(Order::in_order, &Self::plan, &Self::sample, &Self::paint, &Self::draw,
                        &Self::time),
                  stage(Order::in_order, &Self::write, &Self::count)});
    }
    run({stage(Order::in_order, &Self::plan), stage(Order::any, &Self::sample),
         stage(Order::in_order), stage(Order::any, &Self::paint), stage(Order::in_order),
         stage(Order::any, &Self::draw), stage(Order::in_order, &Self::time),
         stage(intake_.in_order ? Order::in_order : Order::any, &Self::write),
         stage(Order::in_order, &Self::count)});
    pixels_.free_idle();
  }

 private:
  struct Round {
    std::int64_t index = 0;
    std::vector<ScheduledFrame> frames;  ///< those to draw, and then the repeats of the held frame
    std::vector<Shot> shots;             ///< for those to draw
    std::vector<Buffer*> pixels;         ///< likewise
    Clock::time_point begun;
    double seconds_each = 0;
  };

  template <class... Steps>
  PipelineStage stage(Order order, Steps... steps) {
    return {order, [this, steps...](std::int64_t index) {
              Round& round = rounds_[index % std::ssize(rounds_)];
              round.index = index;
              ((this->*steps)(round), ...);
            }};
  }

  void run(const std::vector<PipelineStage>& stages) {
    run_pipeline(schedule_.rounds(), std::ssize(rounds_), stages);
  }

  [[nodiscard]] bool is_last(const Round& round) const {
    return round.index + 1 == schedule_.rounds();
  }

  /// Whether it shows the picture that the film ends on.
  [[nodiscard]] bool is_held(std::int64_t frame) const { return frame + 1 >= film_.moving_frames; }

  void plan(Round& round) {
    control_.check();
    round.begun = Clock::now();
    round.frames = schedule_.round(round.index);
    std::size_t drawn = 0;
    while (drawn < round.frames.size() && !is_held(round.frames[drawn].frame)) ++drawn;
    if (drawn < round.frames.size() && !std::exchange(held_is_planned_, true)) ++drawn;
    round.shots = animator_.plan(std::span(round.frames).first(drawn));
    round.pixels.assign(drawn, nullptr);
    // The map's last readers then free it, while there is other work to do.
    if (is_last(round)) animator_.plan({});
  }

  void sample(Round& round) {
    const std::int64_t shots = std::ssize(round.shots);
    for_each_index(shots + (round.index == 0 ? 1 : 0), [&](std::int64_t k) {
      if (k == shots) return sink_.start();
      Animator::sample(round.shots[k]);
    });
  }

  void paint(Round& round) {
    for_each_index(std::ssize(round.shots),
                   [&](std::int64_t k) { animator_.paint(round.shots[k]); });
  }

  void draw(Round& round) {
    for_each_index(std::ssize(round.shots), [&](std::int64_t k) {
      Buffer& pixels = pixels_.borrow();
      round.pixels[k] = &pixels;
      if (is_held(round.frames[k].frame)) held_ = &pixels;
      const Shot shot = std::move(round.shots[k]);
      animator_.draw(shot, pixels.take(frame_bytes_).data());
    });
  }

  /// Time in which several rounds were being drawn is counted once.
  void time(Round& round) {
    const Clock::time_point since = std::max(round.begun, last_drawn_);
    last_drawn_ = Clock::now();
    round.seconds_each = std::chrono::duration<double>(last_drawn_ - since).count() /
                         static_cast<double>(round.frames.size());
  }

  void write(Round& round) {
    const std::int64_t frames = std::ssize(round.frames);
    const bool clears_up = is_last(round) && schedule_.draws_several();
    for_each_index(frames + (clears_up ? 1 : 0), [&](std::int64_t k) {
      if (k == frames) return clear_up();
      const std::int64_t frame = round.frames[k].frame;
      Buffer& pixels = is_held(frame) ? *held_ : *round.pixels[k];
      sink_.add(frame, {pixels.data(), frame_bytes_}, round.seconds_each);
      if (!is_held(frame)) pixels_.give_back(pixels);
    });
  }

  /// A large machine has gigabytes to give back, which is best done while the encoders finish.
  void clear_up() {
    pixels_.free_idle();
    animator_.free_spare_memory();
    return_free_memory();
  }

  void count(Round& round) {
    done_ += std::ssize(round.frames);
    if (done_ < total_) report();
  }

  void report() const {
    control_.report({"zooming", "frames", static_cast<double>(done_), static_cast<double>(total_)});
  }

  const Film& film_;
  Animator& animator_;
  FrameSink& sink_;
  const Control& control_;
  std::size_t frame_bytes_;
  std::int64_t total_, done_ = 0;
  Intake intake_;
  FrameSchedule schedule_;
  std::vector<Round> rounds_;
  Pool<Buffer> pixels_;
  bool held_is_planned_ = false;
  Buffer* held_ = nullptr;
  Clock::time_point last_drawn_;
};

}  // namespace

void draw_frames(const Film& film, std::span<const std::int64_t> frames, Animator& animator,
                 FrameSink& sink, const Control& control) {
  FramePipeline(film, frames, animator, sink, control).run();
}

}  // namespace esc
