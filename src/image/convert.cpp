#include "image/convert.hpp"

#include <algorithm>
#include <vector>

#include "image/band_pipeline.hpp"
#include "image/dzi.hpp"
#include "image/stb_formats.hpp"

namespace esc {
namespace {

/// The PNG bands on the disk. Several threads may read them at once.
class StoredBands {
 public:
  StoredBands(const File& file, std::span<const BandRecord> records, const ImageSpec& spec)
      : file_(file), records_(records), codec_(Codec::png, spec) {
    for (const BandRecord& record : records) offsets_.push_back(offsets_.back() + record.size);
  }

  void decode(std::int64_t band, std::byte* pixels) {
    EncodedBand& encoded = stored_.borrow();
    const auto i = static_cast<std::size_t>(band);
    if (!encoded.read(file_, offsets_[i], records_[i])) {
      fail("{} changed on the disk after it was written", file_.name());
    }
    codec_.decode(band, encoded.bytes(), pixels);
    stored_.give_back(encoded);
  }

 private:
  const File& file_;
  std::span<const BandRecord> records_;
  std::vector<std::uint64_t> offsets_{0};
  BandCodec codec_;
  Pool<EncodedBand> stored_;
};

/// `make` fills a band with what `take` is to get at that position.
void convert(const ImageSpec& spec, const Control& control,
             const std::function<void(std::int64_t, EncodedBand&)>& make,
             const std::function<void(Bytes)>& take) {
  const auto width = static_cast<double>(spec.width);
  run_bands(
      spec, 0, spec.bands(),
      [&](std::int64_t position, EncodedBand& out) {
        control.check();
        make(position, out);
      },
      [&](std::int64_t position, const EncodedBand& made) {
        take(made.bytes());
        const auto rows = static_cast<double>(position * spec.band_rows() + spec.rows_in(position));
        control.report(
            {"converting", "px", rows * width, static_cast<double>(spec.height) * width});
      });
}

std::byte* resize(EncodedBand& band, std::size_t size) {
  band.record.size = static_cast<std::uint32_t>(size);
  return band.buffer.take(size).data();
}

}  // namespace

std::uint64_t convert_bands(const File& bands, std::span<const BandRecord> records,
                            const ImageSpec& spec, Format format, const std::string& path,
                            const OutputFile& output, const Control& control) {
  StoredBands stored(bands, records, spec);
  if (format == Format::dzi) {
    DziWriter pyramid(path, spec);
    const auto decode = [&](std::int64_t band, EncodedBand& out) {
      stored.decode(band, resize(out, spec.bytes_in(band)));
    };
    convert(spec, control, decode, [&](Bytes rows) { pyramid.add_rows(rows); });
    const std::string descriptor = pyramid.descriptor();
    output.write(descriptor);
    pyramid.commit();
    return pyramid.bytes() + descriptor.size();
  }

  const auto encode = [&](std::int64_t position, EncodedBand& out) {
    const std::int64_t band = stb_band_at(format, spec, position);
    stored.decode(band, resize(out, spec.bytes_in(band)));
    const std::string part = encode_with_stb(format, spec, band, out.buffer.data());
    std::ranges::copy(bytes_of(part), resize(out, part.size()));
  };
  std::uint64_t written = 0;
  convert(spec, control, encode, [&](Bytes part) {
    output.write(part);
    written += part.size();
  });
  return written;
}

}  // namespace esc
