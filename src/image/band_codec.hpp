// Turns a band of pixels into the bytes that a file holds for it, and back. No band refers to
// another, so parallel encoding, resuming and merging are all concatenation.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

#include "base/file.hpp"
#include "image/buffer.hpp"
#include "image/deflate.hpp"
#include "image/image_spec.hpp"

namespace esc {

enum class Codec {
  png,   ///< an IDAT chunk
  tiff,  ///< a deflated strip with horizontal differences
  ppm,   ///< big-endian samples
  npy,   ///< numbers as they are in memory
  exr,   ///< a chunk for each row of samples; the file's header is part of the first band
};

/// All that need be remembered of a band once it is written.
struct BandRecord {
  std::uint32_t size = 0;
  std::uint32_t crc = 0;    ///< of its bytes in the file
  std::uint32_t adler = 0;  ///< of its filtered rows, for the end of a PNG
  bool operator==(const BandRecord&) const = default;
};

struct EncodedBand {
  Buffer buffer;
  BandRecord record;

  [[nodiscard]] Bytes bytes() const { return {buffer.data(), record.size}; }
  /// False if what lies at `offset` is not what `expected` describes.
  [[nodiscard]] bool read(const File& file, std::uint64_t offset, const BandRecord& expected);
  void prepend(Bytes head);
};

/// Several threads may use it at once.
class BandCodec {
 public:
  BandCodec(Codec codec, ImageSpec spec);

  /// `draw` fills the band's rows, which have no gaps between them.
  void encode(std::int64_t band, const std::function<void(std::byte*)>& draw, EncodedBand& out);
  void encode(std::int64_t band, const std::byte* pixels, EncodedBand& out);
  /// Not for escape data.
  void decode(std::int64_t band, Bytes encoded, std::byte* pixels);
  /// Quicker than the destructor, after work on many threads.
  void free_spare_memory();

 private:
  struct Workspace {
    Buffer filtered;
    Deflater deflater;
  };

  void encode_png(std::int64_t band, const std::byte* pixels, EncodedBand& out);
  void encode_tiff(std::int64_t band, const std::byte* pixels, EncodedBand& out);
  void encode_exr(std::int64_t band, const std::byte* samples, EncodedBand& out);
  void finish_raw(std::span<std::byte> pixels, EncodedBand& out) const;
  [[nodiscard]] bool is_raw() const { return codec_ == Codec::ppm || codec_ == Codec::npy; }

  Codec codec_;
  ImageSpec spec_;
  Pool<Buffer> pixels_;
  Pool<Workspace> workspaces_;
};

}  // namespace esc
