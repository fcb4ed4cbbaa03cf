#include "image/band_codec.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "base/byte_order.hpp"
#include "base/checksum.hpp"
#include "base/error.hpp"
#include "base/unaligned.hpp"
#include "exr/exr_format.hpp"
#include "exr/exr_zip.hpp"

namespace esc {
namespace {

constexpr std::byte kSubFilter{1};
constexpr std::byte kUpFilter{2};
constexpr std::size_t kChunkHead = 8;  // length and type
constexpr std::size_t kChecksum = 4;

// These loops take plain pointers and counts, and reach memory through memcpy, so that the compiler
// vectorises them at any alignment.

template <class Sample>
void subtract(const std::byte* a, const std::byte* b, std::size_t bytes,
              std::byte* __restrict out) {
  for (std::size_t i = 0; i < bytes; i += sizeof(Sample)) {
    const auto difference = static_cast<Sample>(load<Sample>(a + i) - load<Sample>(b + i));
    std::memcpy(out + i, &difference, sizeof difference);
  }
}

/// `b` may be earlier bytes of `out`.
template <class Sample>
void add(const std::byte* a, const std::byte* b, std::size_t bytes, std::byte* out) {
  for (std::size_t i = 0; i < bytes; i += sizeof(Sample)) {
    const auto sum = static_cast<Sample>(load<Sample>(a + i) + load<Sample>(b + i));
    std::memcpy(out + i, &sum, sizeof sum);
  }
}

void swap_16_bit_samples(PixelFormat format, std::byte* data, std::size_t bytes) {
  if (format != PixelFormat::rgb16) return;
  for (std::size_t i = 0; i < bytes; i += 2) {
    const std::uint16_t swapped = std::rotl(load<std::uint16_t>(data + i), 8);
    std::memcpy(data + i, &swapped, 2);
  }
}

/// Each pixel less the one to its left.
template <class Sample>
void difference_row(const ImageSpec& spec, const std::byte* row, std::byte* out) {
  const std::size_t pixel = bytes_per_pixel(spec.format);
  std::memcpy(out, row, pixel);
  subtract<Sample>(row + pixel, row, spec.row_bytes() - pixel, out + pixel);
}

template <class Sample>
void restore_row(const ImageSpec& spec, const std::byte* differences, std::byte* row) {
  const std::size_t pixel = bytes_per_pixel(spec.format);
  std::memcpy(row, differences, pixel);
  add<Sample>(differences + pixel, row, spec.row_bytes() - pixel, row + pixel);
}

void seal(std::size_t size, std::uint32_t adler, EncodedBand& out) {
  out.record = {static_cast<std::uint32_t>(size), crc32_of({out.buffer.data(), size}), adler};
}

constexpr std::size_t zlib_bound(std::size_t size) {
  return kZlibHeader.size() + deflate_bound(size) + kLastDeflateBlock.size() + kChecksum;
}

/// Returns the stream's size. `out` has room for zlib_bound.
std::size_t write_zlib_stream(Deflater& deflater, Bytes in, Compression compression,
                              std::byte* out) {
  std::byte* next = std::ranges::copy(bytes_of(kZlibHeader), out).out;
  next += deflater.compress(in, compression, {next, deflate_bound(in.size())});
  next = std::ranges::copy(bytes_of(kLastDeflateBlock), next).out;
  store_u32(next, adler32_of(in));
  return next + kChecksum - out;
}

}  // namespace

void EncodedBand::prepend(Bytes head) {
  Buffer joined;
  const auto all = joined.take(head.size() + record.size);
  std::ranges::copy(bytes(), std::ranges::copy(head, all.begin()).out);
  buffer = std::move(joined);
  seal(all.size(), record.adler, *this);
}

bool EncodedBand::read(const File& file, std::uint64_t offset, const BandRecord& expected) {
  record = expected;
  return offset + record.size <= file.size() && file.read_at(offset, buffer.take(record.size)) &&
         crc32_of(bytes()) == record.crc;
}

BandCodec::BandCodec(Codec codec, ImageSpec spec) : codec_(codec), spec_(std::move(spec)) {}

void BandCodec::encode(std::int64_t band, const std::function<void(std::byte*)>& draw,
                       EncodedBand& out) {
  if (is_raw()) {
    const auto pixels = out.buffer.take(spec_.bytes_in(band));
    draw(pixels.data());
    return finish_raw(pixels, out);
  }
  Buffer& pixels = pixels_.borrow();
  draw(pixels.take(spec_.bytes_in(band)).data());
  encode(band, pixels.data(), out);
  pixels_.give_back(pixels);
}

void BandCodec::encode(std::int64_t band, const std::byte* pixels, EncodedBand& out) {
  if (codec_ == Codec::png) return encode_png(band, pixels, out);
  if (codec_ == Codec::tiff) return encode_tiff(band, pixels, out);
  if (codec_ == Codec::exr) return encode_exr(band, pixels, out);
  const auto copy = out.buffer.take(spec_.bytes_in(band));
  std::memcpy(copy.data(), pixels, copy.size());
  finish_raw(copy, out);
}

void BandCodec::free_spare_memory() {
  pixels_.free_idle();
  workspaces_.free_idle();
}

void BandCodec::finish_raw(std::span<std::byte> pixels, EncodedBand& out) const {
  swap_16_bit_samples(spec_.format, pixels.data(), pixels.size());
  seal(pixels.size(), 0, out);
}

void BandCodec::encode_png(std::int64_t band, const std::byte* pixels, EncodedBand& out) {
  const std::size_t row_bytes = spec_.row_bytes();
  const auto rows = static_cast<std::size_t>(spec_.rows_in(band));
  Workspace& work = workspaces_.borrow();
  const auto filtered = work.filtered.take(rows * (row_bytes + 1));
  for (std::size_t y = 0; y < rows; ++y) {
    const std::byte* row = pixels + y * row_bytes;
    std::byte* line = &filtered[y * (row_bytes + 1)];
    line[0] = y == 0 ? kSubFilter : kUpFilter;  // the row above the first is another band's
    if (y == 0) {
      difference_row<std::uint8_t>(spec_, row, line + 1);
    } else {
      subtract<std::uint8_t>(row, row - row_bytes, row_bytes, line + 1);
    }
    swap_16_bit_samples(spec_.format, line + 1, row_bytes);
  }

  const std::size_t bound = deflate_bound(filtered.size());
  const auto chunk = out.buffer.take(kChunkHead + bound + kChecksum);
  const std::size_t size =
      work.deflater.compress(filtered, spec_.compression, chunk.subspan(kChunkHead, bound));
  store_u32(chunk.data(), static_cast<std::uint32_t>(size));
  std::ranges::copy(bytes_of("IDAT"), &chunk[4]);
  store_u32(&chunk[kChunkHead + size], crc32_of(chunk.subspan(4, 4 + size)));
  seal(kChunkHead + size + kChecksum, adler32_of(filtered), out);
  workspaces_.give_back(work);
}

void BandCodec::encode_tiff(std::int64_t band, const std::byte* pixels, EncodedBand& out) {
  const auto difference = spec_.format == PixelFormat::rgb16 ? difference_row<std::uint16_t>
                                                             : difference_row<std::uint8_t>;
  Workspace& work = workspaces_.borrow();
  const auto filtered = work.filtered.take(spec_.bytes_in(band));
  for (std::size_t at = 0; at < filtered.size(); at += spec_.row_bytes()) {
    difference(spec_, pixels + at, &filtered[at]);
  }

  std::byte* strip = out.buffer.take(zlib_bound(filtered.size())).data();
  seal(write_zlib_stream(work.deflater, filtered, spec_.compression, strip), 0, out);
  workspaces_.give_back(work);
}

void BandCodec::encode_exr(std::int64_t band, const std::byte* samples, EncodedBand& out) {
  const std::size_t row_bytes = spec_.row_bytes() / spec_.aa;
  const std::int64_t rows = spec_.rows_in(band) * spec_.aa;
  Workspace& work = workspaces_.borrow();
  const auto filtered = work.filtered.take(row_bytes);
  std::byte* chunk =
      out.buffer.take(rows * (kExrChunkHead + row_bytes) + zlib_bound(row_bytes)).data();
  for (std::int64_t y = 0; y < rows; ++y) {
    const Bytes row(samples + y * row_bytes, row_bytes);
    filter_for_exr_zip(row, filtered);
    std::byte* data = chunk + kExrChunkHead;
    std::size_t size = write_zlib_stream(work.deflater, filtered, spec_.compression, data);
    // A row that does not shrink must be stored as it is, and then has no checksum. zlib can shrink
    // much shorter ones than ISA-L.
    if (size >= row_bytes)
      size = write_zlib_stream(work.deflater, filtered, Compression::best, data);
    if (size >= row_bytes) size = std::ranges::copy(row, data).out - data;
    const std::array head{static_cast<std::uint32_t>(band * spec_.band_rows() * spec_.aa + y),
                          static_cast<std::uint32_t>(size)};
    std::memcpy(chunk, head.data(), kExrChunkHead);
    chunk = data + size;
  }
  seal(chunk - out.buffer.data(), 0, out);
  workspaces_.give_back(work);
}

void BandCodec::decode(std::int64_t band, Bytes encoded, std::byte* pixels) {
  const std::size_t bytes = spec_.bytes_in(band);
  const std::size_t row_bytes = spec_.row_bytes();
  const auto rows = static_cast<std::size_t>(spec_.rows_in(band));
  if (is_raw() ? encoded.size() != bytes : encoded.size() < kChunkHead + kChecksum) {
    fail("a band has the wrong size");
  }
  Workspace& work = workspaces_.borrow();
  if (is_raw()) {
    std::memcpy(pixels, encoded.data(), bytes);
  } else if (codec_ == Codec::tiff) {
    const auto restore =
        spec_.format == PixelFormat::rgb16 ? restore_row<std::uint16_t> : restore_row<std::uint8_t>;
    const auto filtered = work.filtered.take(bytes);
    inflate_piece(encoded.subspan(kZlibHeader.size()), filtered);
    for (std::size_t at = 0; at < bytes; at += row_bytes)
      restore(spec_, &filtered[at], pixels + at);
  } else {
    const auto filtered = work.filtered.take(bytes + rows);
    inflate_piece(encoded.first(encoded.size() - kChecksum).subspan(kChunkHead), filtered);
    restore_row<std::uint8_t>(spec_, &filtered[1], pixels);
    for (std::size_t y = 1; y < rows; ++y) {
      std::byte* row = pixels + y * row_bytes;
      add<std::uint8_t>(&filtered[y * (row_bytes + 1) + 1], row - row_bytes, row_bytes, row);
    }
  }
  if (codec_ != Codec::tiff) swap_16_bit_samples(spec_.format, pixels, bytes);
  workspaces_.give_back(work);
}

}  // namespace esc
