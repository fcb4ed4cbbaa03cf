// A video is encoded in segments of a few seconds, which are joined at the end. Frames that were
// dear to draw are also kept as they are until their segment is whole, so a kill loses almost
// nothing, and a resumed video has the same bytes as an unbroken one. Each segment has an ffmpeg of
// its own, so several can be encoded at once, and the bytes are the same however many are.
#include <algorithm>
#include <filesystem>
#include <memory>
#include <vector>

#include "base/parallel.hpp"
#include "base/process_limits.hpp"
#include "base/text.hpp"
#include "store/frame_journal.hpp"
#include "store/video_shard.hpp"
#include "zoom/ffmpeg.hpp"
#include "zoom/film_identity.hpp"
#include "zoom/frame_sink.hpp"
#include "zoom/soundtrack.hpp"
#include "zoom/video_merge.hpp"

namespace esc {
namespace {

/// Part of the resume format. Each segment begins with a key frame.
constexpr std::int64_t kSegmentFrames = 120;
/// Frames that are drawn faster than a slow disk could take them are drawn again instead.
constexpr double kDiskBytesPerSecond = 100e6;
/// An encoder can keep about six cores busy, but fewer while it starts and ends.
constexpr int kThreadsPerEncoder = 3;

/// As many as the threads can feed, and as the limit on processes has room for.
std::int64_t most_encoders(std::int64_t segments, int threads_each) {
  const auto wanted =
      static_cast<int>(std::min<std::int64_t>(segments, (thread_count() + 1) / kThreadsPerEncoder));
  if (wanted <= 1) return 1;
  // TBB's own threads may not all have started yet.
  const int room = startable_threads(wanted * threads_each + thread_count(), 1 << 18);
  return std::max(1, (room - thread_count()) / threads_each);
}

/// The sound's absolute path, once it is known to be usable.
std::optional<std::string> checked_sound(const SinkRequest& request, Container container) {
  const VideoOptions& options = request.options.video;
  if (!options.audio) return std::nullopt;
  const VideoCodec& codec = choose_codec(request.film.scene.image, container, options);
  check_sound_survives(*options.audio, request.path);
  check_sound(*options.audio, container, codec);
  return std::filesystem::absolute(*options.audio);
}

class VideoWriter final : public FrameSink {
 public:
  explicit VideoWriter(const SinkRequest& request)
      : film_(request.film),
        range_(request.range),
        control_(request.control),
        container_(container_named_by(request.path).value()),
        audio_(checked_sound(request, container_)),
        encoding_(plan_encoding(film_, container_, request.options.video)),
        identity_(identity_of(film_, request.is_fused(), encoding_, request.options.shard)),
        frame_bytes_(frame_spec(film_).row_bytes() * film_.scene.image.height),
        output_(request.path),
        folder_(output_.target(), ".parts"),
        journal_(request.path, folder_) {
    for (std::int64_t first = range_.first; first < range_.end; first += kSegmentFrames) {
      segments_.push_back({{first, std::min(first + kSegmentFrames, range_.end)}, first});
    }
    const bool resume = request.options.resume;
    if (resume) {
      finished_ =
          find_finished_shard(request.path, journal_.path(), identity_, kVideoShards, control_);
    }
    if (finished_) return;
    if (journal_.open(identity_, resume, control_)) take_up_saved_work();
  }

  ~VideoWriter() override {
    segments_.clear();
    if (!resumable()) folder_.remove();
  }

  [[nodiscard]] bool has(std::int64_t frame) const override {
    return finished_ || journal_.segment_from(segments_[segment_of(frame)].frames.first) ||
           journal_.frame(frame);
  }

  void start() override {
    if (finished_ || started_) return;
    try_encoder(film_, encoding_);
    if (!resumable()) journal_.start(identity_);
    started_ = true;
  }

  [[nodiscard]] Intake intake() const override { return video_intake(film_, range_, encoding_); }

  void add(std::int64_t frame, Bytes pixels, double seconds) override {
    Segment& segment = segments_[segment_of(frame)];
    segment.drawing_seconds += seconds;
    segment.drawn_bytes += static_cast<double>(pixels.size());
    if (segment.drawing_seconds > segment.drawn_bytes / kDiskBytesPerSecond) {
      const std::string file = scratch_for(segment, "frame");
      File::create(file).write(pixels);
      journal_.add_frame(frame, file);
    }
    encode_saved_frames(segment, frame);
    encode(segment, pixels);
    encode_saved_frames(segment, segment.frames.end);
  }

  void finish() override {
    if (finished_) {
      if (finished_->audio == audio_) return;
      folder_.create();
      return write({{output_.target(), range_}}, *finished_);
    }
    std::vector<Clip> clips;
    for (Segment& segment : segments_) {
      // An earlier run may have saved all of its frames, and stopped before they were encoded.
      if (!journal_.segment_from(segment.frames.first)) {
        encode_saved_frames(segment, segment.frames.end);
      }
      clips.push_back({journal_.segment_from(segment.frames.first).value(), segment.frames});
    }
    write(clips, identity_);
    journal_.clear();
  }

  [[nodiscard]] bool resumable() const override { return journal_.has_work(); }

 private:
  /// One thread at a time works on it.
  struct Segment {
    FrameRange frames;
    std::int64_t next = 0;  ///< to be encoded
    std::unique_ptr<Ffmpeg> encoder{};
    double drawing_seconds = 0, drawn_bytes = 0;
  };

  [[nodiscard]] std::int64_t segment_of(std::int64_t frame) const {
    return (frame - range_.first) / kSegmentFrames;
  }

  [[nodiscard]] std::string scratch_for(const Segment& segment, std::string_view kind) const {
    return folder_.scratch(fmt::format("{}-{}", kind, segment.frames.first));
  }

  /// The sound is always this run's, whenever the frames were made.
  void write(const std::vector<Clip>& clips, Identity film) {
    film.audio = audio_;
    write_video(clips, container_, film, folder_, output_, control_);
  }

  void take_up_saved_work() {
    const Identity saved = journal_.load();
    if (!resumable()) return;
    journal_.confirm(identity_, control_);
    identity_ = saved;  // so that a merge warns too
  }

  /// Up to `end`, or to the first frame that is not saved.
  void encode_saved_frames(Segment& segment, std::int64_t end) {
    while (segment.next < end) {
      const std::optional<std::string> file = journal_.frame(segment.next);
      if (!file) return;
      control_.check();
      encode(segment, bytes_of(read_file_start(*file, frame_bytes_)));
    }
  }

  void encode(Segment& segment, Bytes pixels) {
    const std::string file = scratch_for(segment, "segment");
    if (!segment.encoder) {
      std::vector<std::string> words = encoder_arguments(film_, encoding_, segment.frames.size());
      const Container container = video_codec_named(encoding_.codec).working_container;
      words.insert(words.end(), {"-f", muxer_of(container), Ffmpeg::file_argument(file)});
      segment.encoder = std::make_unique<Ffmpeg>(words);
    }
    segment.encoder->write(pixels);
    if (++segment.next < segment.frames.end) return;
    segment.encoder->finish();
    segment.encoder.reset();
    journal_.add_segment(segment.frames.first, segment.frames.end, file);
  }

  const Film& film_;
  FrameRange range_;
  const Control& control_;
  Container container_;
  std::optional<std::string> audio_;
  Encoding encoding_;
  Identity identity_;
  std::size_t frame_bytes_;
  OutputFile output_;
  WorkFolder folder_;
  FrameJournal journal_;
  std::optional<Identity> finished_;  ///< of the shard, if an earlier run has completed it
  bool started_ = false;
  std::vector<Segment> segments_;
};

}  // namespace

Intake video_intake(const Film& film, FrameRange range, const Encoding& encoding) {
  const std::int64_t segments = (range.size() + kSegmentFrames - 1) / kSegmentFrames;
  return {.first_frame = range.first,
          .segment_frames = kSegmentFrames,
          .most_encoders = most_encoders(segments, encoder_threads(encoding)),
          .encoder_bytes = estimate_encoding(film, encoding).memory_bytes};
}

std::unique_ptr<FrameSink> open_video(const SinkRequest& request) {
  return std::make_unique<VideoWriter>(request);
}

}  // namespace esc
