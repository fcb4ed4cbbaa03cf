#include "image/band_file.hpp"

#include <algorithm>

#include "exr/exr_header.hpp"
#include "image/convert.hpp"
#include "image/dzi.hpp"
#include "image/png.hpp"
#include "image/tiff.hpp"

namespace esc {

void check_output(const std::string& path, std::optional<Format> format, const ImageSpec& spec,
                  const Control& control) {
  constexpr std::int64_t kLongestSideForLibpng = 1'000'000;
  check_limits(format.value_or(Format::png), spec);
  check_writable(path);
  if (format == Format::exr && is_stream(path)) {
    refuse("an EXR can't be written to a pipe or a device such as {}; name a file", path);
  }
  if (format == Format::dzi) DziWriter::check_replaceable(path);
  if (format == Format::png && std::max(spec.width, spec.height) > kLongestSideForLibpng) {
    control.warn(
        "most programs can't open a PNG with a side over 1,000,000 pixels, as libpng "
        "refuses it; a TIFF (.tif) has no such limit");
  }
}

BandFile::BandFile(const std::string& path, std::optional<Format> format)
    : path_(path),
      format_(format),
      output_(path, is_converted() ? OutputFile::Leftover::discard : OutputFile::Leftover::keep) {
  if (output_.is_stream() && format == Format::tiff && !output_.file().seekable()) {
    refuse("a TIFF can't be written to a pipe such as {}; use .png or .ppm", path);
  }
  if (!is_converted()) return;
  if (output_.is_stream()) {
    scratch_ = File::scratch();
  } else {
    spool_.emplace(sibling_path(output_.target(), ".bands"), OutputFile::Leftover::keep);
  }
}

const File& BandFile::bands() const {
  if (spool_) return spool_->file();
  return scratch_.is_open() ? scratch_ : output_.file();
}

void BandFile::keep_bands(bool keep) { (spool_ ? *spool_ : output_).keep_partial(keep); }

std::uint64_t BandFile::finish(const ImageSpec& spec, std::span<const BandRecord> records,
                               std::uint64_t size, const Control& control) {
  if (format_ == Format::png) {
    const std::string trailer = png_trailer(spec, records);
    output_.write(trailer);
    size += trailer.size();
  } else if (format_ == Format::tiff) {
    finish_tiff(output_.file(), spec, records);
    size = std::max(size, output_.file().size());
  } else if (format_ == Format::exr) {
    fill_exr_table(output_.file(), spec.height * spec.aa);
  } else if (is_converted()) {
    size = convert_bands(bands(), records, spec, *format_, path_, output_, control);
  }
  output_.commit();
  keep_bands(false);
  return size;
}

}  // namespace esc
