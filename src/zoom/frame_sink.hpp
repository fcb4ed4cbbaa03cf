// Where a film's frames go.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "base/file.hpp"
#include "base/text.hpp"
#include "image/image_spec.hpp"
#include "kernel/isa.hpp"
#include "store/shard.hpp"
#include "zoom/film.hpp"
#include "zoom/frame_schedule.hpp"
#include "zoom/video_encoder.hpp"

namespace esc {

struct ZoomOptions {
  Isa isa = Isa::automatic;
  bool resume = false;
  std::optional<Shard> shard{};
  VideoOptions video{};
  std::optional<std::string> reference{};  ///< as in OutputOptions
  std::optional<std::string> map{};        ///< the folder of a saved map
};

/// Constructors refuse all the bad input that can be known before rendering.
class FrameSink {
 public:
  FrameSink() = default;
  FrameSink(const FrameSink&) = delete;
  FrameSink& operator=(const FrameSink&) = delete;
  virtual ~FrameSink() = default;

  /// Whether an earlier run has saved the frame.
  [[nodiscard]] virtual bool has(std::int64_t frame) const = 0;
  /// Makes the checks that take a while. It comes before add and finish, and may come again.
  virtual void start() {}
  [[nodiscard]] virtual Intake intake() const { return {}; }
  /// Takes every other frame, with the seconds that it took to draw. Several threads may call it at
  /// once, as far as the intake allows.
  virtual void add(std::int64_t frame, Bytes pixels, double seconds) = 0;
  virtual void finish() {}
  /// After a failure: whether `--resume` would find work saved.
  [[nodiscard]] virtual bool resumable() const = 0;
};

struct SinkRequest {
  [[nodiscard]] bool is_fused() const { return has_fma(resolve_isa(options.isa)); }

  const Film& film;
  FrameRange range;
  const std::string& path;
  const ZoomOptions& options;
  const Control& control;
};

inline ImageSpec frame_spec(const Film& film) {
  const Image& image = film.scene.image;
  return {image.width, image.height, image.depth == 16 ? PixelFormat::rgb16 : PixelFormat::rgb8};
}

inline bool names_frames(const std::string& path) { return lower(path).ends_with(".png"); }

/// PPMs end to end on the standard output, for an encoder of the user's own.
std::unique_ptr<FrameSink> open_ppm_stream(const SinkRequest& request);
/// Numbered PNGs, named by a pattern such as "frames/%05d.png".
std::unique_ptr<FrameSink> open_frame_files(const SinkRequest& request);
/// A video or a video shard.
std::unique_ptr<FrameSink> open_video(const SinkRequest& request);
/// How such a video takes its frames.
Intake video_intake(const Film& film, FrameRange range, const Encoding& encoding);

}  // namespace esc
