#include "render/band_writer.hpp"

#include "image/deep_zoom.hpp"
#include "image/png.hpp"
#include "image/tiff.hpp"
#include "render/convert.hpp"
#include "render/shard_file.hpp"

namespace esc {
namespace {

/// Less work than this is dropped with a warning, so that Ctrl-C and a changed flag just works.
constexpr double kSecondsWorthKeeping = 10;
constexpr std::int64_t kLongestSideForLibpng = 1'000'000;

std::string duration_text(double seconds) {
  if (seconds < 120) return fmt::format("{:.1f} s", seconds);
  if (seconds < 7200) return fmt::format("{:.0f} minutes", seconds / 60);
  return fmt::format("{:.1f} hours", seconds / 3600);
}

bool is_converted(std::optional<Format> format) { return format && !holds_bands(*format); }

}  // namespace

void check_output(const std::string& path, std::optional<Format> format, const ImageSpec& spec,
                  const Control& control) {
  check_limits(format.value_or(Format::png), spec);
  check_writable(path);
  if (format == Format::dzi) DeepZoomWriter::check_replaceable(path);
  if (format == Format::png && std::max(spec.width, spec.height) > kLongestSideForLibpng) {
    control.warn(
        "most programs can't open a PNG with a side over 1,000,000 pixels, as libpng "
        "refuses it; a TIFF (.tif) has no such limit");
  }
}

BandWriter::BandWriter(const std::string& path, std::optional<Format> format,
                       const Manifest& manifest, bool resume, const Control& control)
    : path_(path),
      format_(format),
      control_(control),
      output_(path,
              is_converted(format) ? OutputFile::Leftover::discard : OutputFile::Leftover::keep),
      work_{manifest, {}} {
  if (output_.is_stream()) {
    if (format == Format::tiff && !output_.file().seekable()) {
      refuse("a TIFF can't be written to a pipe such as {}; use .png or .ppm", path);
    }
    if (is_converted(format)) scratch_ = File::scratch();
    return;
  }
  if (is_converted(format)) {
    spool_.emplace(sibling_path(output_.target(), ".bands"), OutputFile::Leftover::keep);
  }
  journal_.emplace(sibling_path(output_.target(), ".resume"), band_file());
  auto saved = journal_->load(control);
  if (!saved) return;
  if (resume) {
    work_ = std::move(*saved);
    check_saved_work(manifest);
  } else if (saved->seconds >= kSecondsWorthKeeping) {
    refuse(
        "an unfinished render of {} has {} of work saved; go on with `render --resume`, or delete "
        "{} to start again",
        path, duration_text(saved->seconds), journal_->path());
  } else {
    control.warn(fmt::format("starting {} again: --resume would have kept {} of saved work", path,
                             duration_text(saved->seconds)));
  }
}

void BandWriter::check_saved_work(const Manifest& manifest) const {
  const std::string changes = differences(work_.manifest, manifest);
  if (changes.empty() || !journal_) return;
  refuse(
      "cannot resume {}, as the scene has changed: in the saved work, {}. Repeat the first "
      "command, or delete {} to start again",
      path_, changes, journal_->path());
}

const File& BandWriter::band_file() const {
  if (spool_) return spool_->file();
  return scratch_.is_open() ? scratch_ : output_.file();
}

void BandWriter::keep_bands(bool keep) { (spool_ ? *spool_ : output_).keep_partial(keep); }

std::int64_t BandWriter::begin_resumable(const Manifest& manifest, const Redo& redo) {
  if (work_.records.empty()) work_.manifest = manifest;
  check_saved_work(manifest);
  if (const std::string cause = slight_differences(work_.manifest, manifest); !cause.empty()) {
    control_.warn(fmt::format(
        "the saved bands were {}, so some pixels may differ from an unbroken run's", cause));
  }
  start(redo);
  if (journal_) {
    journal_->start(work_);
    journalling_ = true;
  }
  return std::ssize(work_.records);
}

void BandWriter::begin() {
  if (journal_) journal_->remove();
  start({});
}

void BandWriter::start(const Redo& redo) {
  const File& file = band_file();
  const std::string header =
      format_ ? header_of(*format_, work_.manifest.spec()) : serialize(work_.manifest, kShardMagic);
  size_ = header.size();
  if (!journal_) return file.write(bytes_of(header));

  // A damaged band is mended where it lies, so that those after it stay. If the file ends there, or
  // this machine encodes the band otherwise, the render goes on from that band.
  EncodedBand band;
  std::size_t kept = 0;
  for (; kept < work_.records.size(); size_ += work_.records[kept++].size) {
    control_.check();
    const BandRecord& record = work_.records[kept];
    control_.report({"checking saved work", "bands", static_cast<double>(kept + 1),
                     static_cast<double>(work_.records.size())});
    if (band.read(file, size_, record)) continue;
    if (size_ + record.size > file.size()) break;
    redo(static_cast<std::int64_t>(kept), band);
    if (band.record != record) break;
    file.write_at(size_, band.bytes());
  }
  if (kept < work_.records.size()) {
    control_.warn(fmt::format("{} of {} saved bands are torn or damaged, and will be redone",
                              work_.records.size() - kept, work_.records.size()));
  }
  work_.records.resize(kept);
  keep_bands(kept > 0);
  file.truncate(kept > 0 ? size_ : 0);
  if (kept > 0) return file.write_at(0, bytes_of(header));
  work_.seconds = 0;
  file.write(bytes_of(header));
}

void BandWriter::append(const EncodedBand& band) {
  band_file().write(band.bytes());
  size_ += band.record.size;
  work_.records.push_back(band.record);
  if (!journalling_ || !journal_) return;
  keep_bands(true);
  journal_->add(band.record);
}

std::uint64_t BandWriter::finish() {
  const ImageSpec spec = work_.manifest.spec();
  if (!format_ || format_ == Format::png) {
    const std::string trailer =
        format_ ? png_trailer(spec, work_.records) : shard_table(work_.records);
    output_.write(trailer);
    size_ += trailer.size();
  } else if (format_ == Format::tiff) {
    finish_tiff(output_.file(), spec, work_.records);
    size_ = std::max(size_, output_.file().size());
  } else if (is_converted(format_)) {
    if (journalling_ && journal_) journal_->sync();
    size_ = convert_bands(band_file(), work_.records, spec, *format_, path_, output_, control_);
  }
  output_.commit();
  keep_bands(false);
  if (journal_) journal_->remove();
  return size_;
}

void BandWriter::suspend() {
  if (!journalling_ || !journal_) return;
  if (work_.records.empty()) return journal_->remove();
  try {
    // Dropping a half-written band makes room for the journal on a full disk.
    band_file().truncate(size_);
    journal_->sync();
  } catch (const RunError&) {
    // The failure that brought us here is the one to report, and older entries still hold.
    if (journal_->on_disk()) return;
    keep_bands(false);
    return journal_->remove();
  }
  control_.warn(fmt::format("{} of {} bands are saved beside {}; add --resume to go on from there",
                            work_.records.size(), work_.manifest.bands(), path_));
}

}  // namespace esc
