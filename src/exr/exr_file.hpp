// Reads an OpenEXR file, through that project's C library. This knows nothing of fractals.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/control.hpp"
#include "base/file.hpp"
#include "exr/exr_format.hpp"

namespace esc {

/// Whether `path` is a regular file that begins as an EXR does.
bool is_exr_file(const std::string& path);

/// Whole rows, decompressed. A row has all the values of one channel, then those of the next.
struct ExrStrip {
  std::unique_ptr<std::byte[]> data;  // NOLINT(*-avoid-c-arrays)
  std::size_t row_bytes = 0;

  [[nodiscard]] const std::byte* row(std::int64_t number) const {
    return data.get() + number * row_bytes;
  }
};

/// Several threads may use it at once. Whatever is wrong with the file is an InputError.
class ExrFile {
 public:
  /// Reads the header. Of several parts it takes the first that has one of the `wanted` channels,
  /// whose names are parted by spaces.
  ExrFile(const std::string& path, std::string_view wanted);
  /// The same for a file in memory, which outlives this object.
  ExrFile(Bytes contents, std::string name, std::string_view wanted);
  ExrFile(const ExrFile&) = delete;
  ExrFile& operator=(const ExrFile&) = delete;
  ~ExrFile();

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::int64_t width() const { return width_; }
  [[nodiscard]] std::int64_t height() const { return height_; }
  /// In the order that a row has them.
  [[nodiscard]] const std::vector<ExrChannel>& channels() const { return channels_; }

  /// An attribute of type `string` or `int`, as text.
  [[nodiscard]] std::optional<std::string> text(const char* attribute) const;
  /// One of type `preview`.
  [[nodiscard]] std::optional<Bytes> bytes(const char* attribute) const;

  /// Checks that every chunk is there, without decompressing any. Returns a checksum of their
  /// sizes and ends, which tells this file from others.
  [[nodiscard]] std::uint32_t check_chunks(const Control& control) const;

  /// The rows that are compressed together: those of a chunk, or of a row of tiles.
  [[nodiscard]] std::int64_t strip_rows() const { return strip_rows_; }
  [[nodiscard]] ExrStrip read_strip(std::int64_t strip) const;

  [[noreturn]] void refuse_as_damaged(std::string_view fault) const;

 private:
  struct Library;
  void read_header(std::string_view wanted);

  std::string name_;
  std::unique_ptr<Library> library_;
  std::int64_t width_ = 0, height_ = 0;
  std::int64_t strip_rows_ = 1;
  std::int64_t chunks_across_ = 1;
  std::vector<ExrChannel> channels_;
};

}  // namespace esc
