#include "store/frame_journal.hpp"

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <filesystem>

#include "base/checksum.hpp"
#include "base/output_file.hpp"
#include "base/text.hpp"
#include "store/film_manifest.hpp"

namespace esc {
namespace {

namespace fs = std::filesystem;

std::string piece_name(const std::string& file, std::int64_t frame, const std::string& extension) {
  const File contents = File::open_to_read(file);
  return fmt::format("{:08}-{:08x}{}", frame, read_through(contents, contents.size()), extension);
}

}  // namespace

std::optional<double> FrameJournal::find_saved_work(const Control& /*control*/) {
  const std::vector<fs::path> files = folder_.files();
  const auto is_piece = [](const fs::path& file) {
    return file.extension() == ".segment" || file.extension() == ".frame";
  };
  if (std::ranges::none_of(files, is_piece)) return std::nullopt;
  std::vector<fs::file_time_type> times;
  times.reserve(files.size());
  for (const fs::path& file : files) times.push_back(fs::last_write_time(file));
  const auto [oldest, newest] = std::ranges::minmax(times);
  return std::chrono::duration<double>(newest - oldest).count();
}

std::optional<Identity> FrameJournal::saved_identity() const {
  const std::string file = folder_ / "manifest";
  if (!fs::exists(file) || fs::is_empty(file)) return std::nullopt;
  return parse_film_manifest(read_text_file(file), file);
}

Identity FrameJournal::load() {
  segments_ = find(".segment");
  frames_ = find(".frame");
  return saved_identity().value();
}

void FrameJournal::start(const Identity& film) {
  folder_.remove();
  folder_.create();
  write_atomically(folder_ / "manifest", film_manifest(film));
}

void FrameJournal::add_frame(std::int64_t frame, const std::string& file) {
  std::string piece = keep(file, frame, ".frame");
  const std::lock_guard lock(mutex_);
  frames_[frame] = std::move(piece);
}

void FrameJournal::add_segment(std::int64_t first, std::int64_t end, const std::string& file) {
  File::open_to_read(file).sync();
  std::string piece = keep(file, first, ".segment");
  std::vector<std::string> spent;
  {
    const std::lock_guard lock(mutex_);
    segments_[first] = std::move(piece);
    for (std::int64_t frame = first; frame < end; ++frame) {
      if (const auto kept = frames_.extract(frame)) spent.push_back(kept.mapped());
    }
  }
  for (const std::string& path : spent) fs::remove(path);
}

std::optional<std::string> FrameJournal::segment_from(std::int64_t first) const {
  return look_up(segments_, first);
}

std::optional<std::string> FrameJournal::frame(std::int64_t frame) const {
  return look_up(frames_, frame);
}

bool FrameJournal::has_work() const {
  const std::lock_guard lock(mutex_);
  return !segments_.empty() || !frames_.empty();
}

std::optional<std::string> FrameJournal::look_up(const Pieces& pieces, std::int64_t frame) const {
  const std::lock_guard lock(mutex_);
  const auto found = pieces.find(frame);
  return found == pieces.end() ? std::nullopt : std::optional(found->second);
}

void FrameJournal::clear() {
  segments_.clear();
  frames_.clear();
}

std::string FrameJournal::keep(const std::string& file, std::int64_t frame,
                               const std::string& extension) const {
  std::string piece = folder_ / piece_name(file, frame, extension);
  fs::rename(file, piece);
  return piece;
}

FrameJournal::Pieces FrameJournal::find(const std::string& extension) const {
  Pieces pieces;
  for (const fs::path& file : folder_.files()) {
    if (file.extension() != extension) continue;
    const std::int64_t frame = std::strtoll(file.filename().c_str(), nullptr, 10);
    if (file.filename() == piece_name(file, frame, extension)) {
      pieces[frame] = file;
    } else {
      fs::remove(file);
    }
  }
  return pieces;
}

}  // namespace esc
