// A video is encoded in segments of a few seconds, which are joined at the end. Frames that were
// dear to draw are also kept as they are until their segment is whole, so a kill loses almost
// nothing, and a resumed video has the same bytes as an unbroken one.
#include <algorithm>
#include <filesystem>

#include "base/text.hpp"
#include "zoom/ffmpeg.hpp"
#include "zoom/frame_sink.hpp"
#include "zoom/video_shard.hpp"

namespace esc {
namespace {

namespace fs = std::filesystem;

/// Part of the resume format. Each segment begins with a key frame.
constexpr std::int64_t kSegmentFrames = 120;
/// Frames that are drawn faster than a slow disk could take them are drawn again instead.
constexpr double kDiskBytesPerSecond = 100e6;
/// Without --resume, saved work of less than this is overwritten.
constexpr double kExpendableSeconds = 10;

class VideoWriter final : public FrameSink {
 public:
  explicit VideoWriter(const SinkRequest& request)
      : film_(request.film),
        range_(request.range),
        control_(request.control),
        container_(container_named_by(request.path).value()),
        encoding_(plan_encoding(film_, container_, request.options.crf)),
        manifest_(manifest_of(film_, request.is_fused(), encoding_, request.options.shard)),
        is_shard_(request.options.shard.has_value()),
        frame_bytes_(frame_spec(film_).row_bytes() * film_.scene.image.height),
        output_(request.path),
        folder_(output_.target(), ".parts"),
        next_(range_.first) {
    if (request.options.resume) {
      finished_ = is_finished_shard();
      if (finished_) return;
      load();
    } else if (folder_.seconds_of_work() > kExpendableSeconds) {
      refuse("{} holds saved work; add --resume to go on from it, or remove it to start afresh",
             folder_.path());
    }
    try_encoder(film_, encoding_);
    if (resumable()) return;
    folder_.remove();
    folder_.create();
    write_atomically(folder_ / "manifest", serialize(manifest_));
  }

  ~VideoWriter() override {
    encoder_.reset();
    if (!resumable()) folder_.remove();
  }

  [[nodiscard]] bool has(std::int64_t frame) const override {
    return finished_ || segments_.contains(segment_of(frame).first) || frames_.contains(frame);
  }

  void add(std::int64_t frame, Bytes pixels, double seconds) override {
    drawing_seconds_ += seconds;
    drawn_bytes_ += static_cast<double>(pixels.size());
    if (drawing_seconds_ > drawn_bytes_ / kDiskBytesPerSecond) {
      File::create(folder_.scratch("frame")).write(pixels);
      frames_[frame] = folder_.keep(folder_.scratch("frame"), frame, ".frame");
    }
    catch_up(frame);
    encode(pixels);
  }

  void finish() override {
    if (finished_) return;
    catch_up(range_.end);
    std::vector<Clip> clips;
    for (std::int64_t frame = range_.first; frame < range_.end; frame += kSegmentFrames) {
      clips.push_back({segments_.at(frame), segment_of(frame)});
    }
    write_video(clips, container_, film_.fps, is_shard_ ? std::optional(manifest_) : std::nullopt,
                folder_, output_, control_);
    segments_.clear();
    frames_.clear();
  }

  [[nodiscard]] bool resumable() const override { return !segments_.empty() || !frames_.empty(); }

 private:
  [[nodiscard]] FrameRange segment_of(std::int64_t frame) const {
    const std::int64_t first = frame - (frame - range_.first) % kSegmentFrames;
    return {first, std::min(first + kSegmentFrames, range_.end)};
  }

  /// A scheduler may requeue a task that had just finished.
  [[nodiscard]] bool is_finished_shard() const {
    try {
      if (!is_shard_) return false;
      const FilmManifest found = read_video_shard(output_.target());
      if (!differences(found, manifest_).empty()) return false;
      warn_of_saved_frames(slight_differences(found, manifest_), control_);
      return true;
    } catch (const InputError&) {
      return false;
    }
  }

  void load() {
    const std::string path = folder_ / "manifest";
    if (!fs::exists(path) || fs::is_empty(path)) return;
    FilmManifest saved;
    std::string reason;
    try {
      saved = parse_film_manifest(read_text_file(path), path);
      reason = differences(saved, manifest_);
      if (!reason.empty()) reason = "in the saved work, " + reason;
    } catch (const InputError& error) {
      reason = error.what();
    }
    if (!reason.empty()) {
      refuse("cannot resume: {}. To start afresh, remove {}", reason, folder_.path());
    }
    segments_ = folder_.find(".segment");
    frames_ = folder_.find(".frame");
    if (!resumable()) return;
    warn_of_saved_frames(slight_differences(saved, manifest_), control_);
    manifest_ = saved;  // so that a merge warns too
  }

  /// Skips saved segments and encodes saved frames, up to `frame`.
  void catch_up(std::int64_t frame) {
    while (next_ < frame) {
      control_.check();
      if (segments_.contains(next_)) {
        next_ = segment_of(next_).end;
      } else {
        encode(bytes_of(read_file_start(frames_.at(next_), frame_bytes_)));
      }
    }
  }

  void encode(Bytes pixels) {
    const std::string file = folder_.scratch("segment");
    if (!encoder_) {
      std::vector<std::string> words = encoder_arguments(film_, encoding_);
      // MP4 for every codec: it has exact times, where Matroska rounds to milliseconds.
      words.insert(words.end(), {"-f", "mp4", Ffmpeg::file_argument(file)});
      encoder_.emplace(words);
    }
    encoder_->write(pixels);
    const FrameRange segment = segment_of(next_);
    if (++next_ < segment.end) return;
    encoder_->finish();
    encoder_.reset();
    File::open_to_read(file).sync();
    segments_[segment.first] = folder_.keep(file, segment.first, ".segment");
    for (std::int64_t frame = segment.first; frame < segment.end; ++frame) {
      if (const auto kept = frames_.extract(frame)) fs::remove(kept.mapped());
    }
    drawing_seconds_ = drawn_bytes_ = 0;
  }

  const Film& film_;
  FrameRange range_;
  const Control& control_;
  Container container_;
  Encoding encoding_;
  FilmManifest manifest_;
  bool is_shard_;
  std::size_t frame_bytes_;
  OutputFile output_;
  WorkFolder folder_;
  WorkFolder::Pieces segments_, frames_;
  bool finished_ = false;
  std::optional<Ffmpeg> encoder_;
  std::int64_t next_;                             ///< to be encoded
  double drawing_seconds_ = 0, drawn_bytes_ = 0;  ///< in this segment
};

}  // namespace

std::unique_ptr<FrameSink> open_video(const SinkRequest& request) {
  return std::make_unique<VideoWriter>(request);
}

}  // namespace esc
