// A Deep Zoom pyramid: NAME.dzi, and PNG tiles in NAME_files/LEVEL/COLUMN_ROW.png.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "base/file.hpp"
#include "image/buffer.hpp"
#include "image/image_spec.hpp"

namespace esc {

/// Takes rgb8 rows from the top, and holds one row of tiles for each level.
class DziWriter {
 public:
  /// Throws InputError if the tiles' directory holds anything other than a pyramid.
  static void check_replaceable(const std::string& dzi_path);
  static std::size_t memory(const ImageSpec& spec);

  /// The caller holds the lock on `dzi_path`.
  DziWriter(const std::string& dzi_path, const ImageSpec& spec);
  DziWriter(const DziWriter&) = delete;
  DziWriter& operator=(const DziWriter&) = delete;
  /// Removes the tiles, unless they were committed.
  ~DziWriter();

  void add_rows(Bytes rows);
  /// Puts the tiles in place of any older ones.
  void commit();

  /// The text of the .dzi file.
  [[nodiscard]] std::string descriptor() const;
  [[nodiscard]] std::uint64_t bytes() const { return bytes_; }

 private:
  struct Level {
    std::int64_t width = 0, height = 0;
    std::int64_t tile_row = 0;  ///< the one being filled
    std::int64_t rows_added = 0;
    Buffer buffer{};

    /// One of the tile row's.
    [[nodiscard]] std::byte* row(std::int64_t y);
    /// Keeps the rows that the two have in common.
    void begin_next_tile_row();
  };
  /// Writes the Kth of some rows.
  using RowMaker = std::function<void(std::int64_t, std::byte*)>;

  void add_rows(std::size_t number, std::int64_t count, const RowMaker& make);
  void write_tile_row(std::size_t number);
  /// Into the next smaller level.
  void halve_tile_row(std::size_t number);

  std::string tiles_;
  std::string partial_;
  Compression compression_;
  std::vector<Level> levels_;  ///< from one pixel to the whole image
  std::atomic<std::uint64_t> bytes_ = 0;
};

}  // namespace esc
