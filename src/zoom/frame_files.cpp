// Numbered PNGs. Each carries its own scene and, in comments, the film's manifest, so resuming
// needs no other file, and shards can share a folder.
#include <algorithm>
#include <atomic>
#include <filesystem>
#include <set>
#include <sstream>

#include "base/byte_order.hpp"
#include "base/checksum.hpp"
#include "base/output_file.hpp"
#include "base/text.hpp"
#include "image/png.hpp"
#include "import/png_text.hpp"
#include "scene/scene_toml.hpp"
#include "store/film_manifest.hpp"
#include "zoom/film_identity.hpp"
#include "zoom/frame_lock.hpp"
#include "zoom/frame_sink.hpp"

namespace esc {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kManifestLine = "\n#|";

/// A path with %d or %05d in its last part.
class Pattern {
 public:
  explicit Pattern(const std::string& path) {
    const std::size_t mark = path.rfind('%');
    const std::size_t end = path.find_first_not_of("0123456789", mark + 1);
    if (mark == path.npos || path[end] != 'd' || end - mark > 3 ||
        path.find('/', end) != path.npos) {
      refuse("{} has no place for the frame's number; write it like frames/%05d.png", path);
    }
    before_ = replace_all(path.substr(0, mark), "%%", "%");
    after_ = path.substr(end + 1);
    digits_ = std::stoi("0" + path.substr(mark + 1, end - mark - 1));
  }

  [[nodiscard]] std::string operator()(std::int64_t frame) const {
    return fmt::format("{}{:0{}}{}", before_, frame, std::max(digits_, 1), after_);
  }

  /// The same for %d and %05d, whose names meet, but not for a%d and b%d.
  [[nodiscard]] std::string lock_path() const {
    const fs::path stem = before_ + "%" + after_;
    return stem.parent_path() /
           fmt::format(".escapade-{:08x}.lock", crc32_of(bytes_of(stem.filename().string())));
  }

 private:
  std::string before_, after_;
  int digits_ = 0;
};

/// Whether every chunk is there and matches its checksum: a power cut may leave a torn file.
bool is_whole_png(std::string_view png) {
  if (!png.starts_with(kPngSignature)) return false;
  for (png.remove_prefix(kPngSignature.size()); png.size() >= 12;) {
    const Bytes bytes = bytes_of(png);
    const std::size_t size = load_u32(bytes.data());
    if (size > png.size() - 12) return false;
    if (crc32_of(bytes.subspan(4, size + 4)) != load_u32(&bytes[size + 8])) return false;
    if (png.substr(4, 4) == "IEND") return true;
    png.remove_prefix(size + 12);
  }
  return false;
}

struct StoredFrame {
  std::string scene;
  std::optional<Identity> film{};
};

/// Empty unless a whole PNG is there. Throws InputError for one that says nothing we can read.
std::optional<StoredFrame> read_frame(const std::string& path) {
  std::error_code error;
  if (!fs::is_regular_file(path, error)) return std::nullopt;
  const std::string png = read_file_start(path, fs::file_size(path));
  if (!is_whole_png(png)) return std::nullopt;
  std::istringstream stream(png);
  StoredFrame frame{read_png_text(stream, path).text};
  if (const std::size_t start = frame.scene.find(kManifestLine); start != std::string::npos) {
    const std::string lines = replace_all(frame.scene.substr(start), kManifestLine, "\n");
    frame.film = parse_film_manifest(lines.substr(1), path);
  }
  return frame;
}

class FrameFiles final : public FrameSink {
 public:
  explicit FrameFiles(const SinkRequest& request)
      : film_(request.film),
        range_(request.range),
        control_(request.control),
        name_(request.path),
        identity_(identity_of(film_, request.is_fused())),
        saved_(range_.size()) {
    const fs::path folder = fs::path(name_(0)).parent_path();
    std::error_code error;
    if (!folder.empty()) fs::create_directories(folder, error);
    if (error) refuse("cannot make the folder {}: {}", folder.string(), error.message());
    check_writable(name_(range_.first));
    // Shards of one film may differ in release and arithmetic.
    lock_.emplace(
        name_.lock_path(), request.path,
        film_manifest({.scene = identity_.scene, .options = identity_.options, .release = ""}),
        range_);
    for (std::int64_t frame = range_.first; frame < range_.end && request.options.resume; ++frame) {
      request.control.check();
      saved_[frame - range_.first] = is_saved(frame);
    }
    if (fs::exists(name_(film_.frames()), error)) {
      request.control.warn(fmt::format("{} and any later frames are left from a longer film",
                                       name_(film_.frames())));
    }
  }

  [[nodiscard]] bool has(std::int64_t frame) const override { return saved_[frame - range_.first]; }

  [[nodiscard]] Intake intake() const override { return {.in_order = false}; }

  void add(std::int64_t frame, Bytes pixels, double /*seconds*/) override {
    ImageSpec spec = frame_spec(film_);
    spec.scene = scene_text(frame) +
                 replace_all("\n" + film_manifest(identity_), "\n", kManifestLine) + "\n";
    write_png(name_(frame), spec, pixels.data());
    written_ = true;
  }

  /// No merge follows, so each shard compares itself with those on either side.
  void finish() override {
    for (const std::int64_t frame : {range_.first - 1, range_.end}) {
      if (frame < 0 || frame == film_.frames()) continue;
      try {
        const auto other = read_frame(name_(frame));
        if (!other || !other->film || !differences(*other->film, identity_).empty()) continue;
        warn_once(name_(frame), *other->film);
      } catch (const InputError&) {
        continue;  // some other picture, which its shard has yet to replace
      }
    }
  }

  [[nodiscard]] bool resumable() const override { return written_; }

 private:
  [[nodiscard]] std::string scene_text(std::int64_t frame) const {
    return to_toml(film_.scene_at(film_.position_of(frame)));
  }

  /// One warning for each cause is enough.
  void warn_once(const std::string& subject, const Identity& found) {
    if (!causes_.insert(slight_differences(found, identity_)).second) return;
    warn_of_slight_differences(subject, found, identity_, control_);
  }

  bool is_saved(std::int64_t frame) {
    const std::string path = name_(frame);
    const auto stored = read_frame(path);
    if (!stored) return false;
    const std::string reason =
        stored->film ? differences(*stored->film, identity_) : "it is no frame of a zoom";
    if (!reason.empty()) {
      refuse("cannot resume, as {} is from another film: {}. Leave out --resume to replace it",
             path, reason);
    }
    if (scene_from_toml(stored->scene, path) != scene_from_toml(scene_text(frame))) return false;
    warn_once("the saved work", *stored->film);
    return true;
  }

  const Film& film_;
  FrameRange range_;
  const Control& control_;
  Pattern name_;
  Identity identity_;
  std::optional<FrameLock> lock_;
  std::set<std::string> causes_;
  std::vector<bool> saved_;
  std::atomic<bool> written_ = false;
};

}  // namespace

std::unique_ptr<FrameSink> open_frame_files(const SinkRequest& request) {
  return std::make_unique<FrameFiles>(request);
}

}  // namespace esc
