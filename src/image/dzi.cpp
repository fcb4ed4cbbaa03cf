#include "image/dzi.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <filesystem>

#include "base/error.hpp"
#include "base/output_file.hpp"
#include "base/parallel.hpp"
#include "color/srgb.hpp"
#include "image/png.hpp"

namespace esc {
namespace {

namespace fs = std::filesystem;

constexpr std::int64_t kTile = 254;
constexpr std::int64_t kOverlap = 1;

std::int64_t tile_begin(std::int64_t tile) {
  return std::max<std::int64_t>(0, tile * kTile - kOverlap);
}

std::int64_t tile_end(std::int64_t tile, std::int64_t side) {
  return std::min(side, (tile + 1) * kTile + kOverlap);
}

std::string tiles_of(const std::string& dzi_path) {
  return fs::path(dzi_path).replace_extension().string() + "_files";
}

void check(const std::error_code& error, const std::string& path) {
  if (error) fail("cannot write {}: {}", path, error.message());
}

/// Light in 14 bits, so that the sum of four pixels indexes the way back.
struct LightTables {
  static constexpr int kFull = 16383;
  std::array<std::uint16_t, 256> light{};
  std::array<std::byte, 4 * kFull + 1> mean_of_four{};

  LightTables() {
    for (std::size_t i = 0; i < light.size(); ++i) {
      const double linear = srgb_to_linear(static_cast<double>(i) / 255);
      light[i] = static_cast<std::uint16_t>(std::lround(kFull * linear));
    }
    for (std::size_t i = 0; i < mean_of_four.size(); ++i) {
      const double srgb = linear_to_srgb(static_cast<double>(i) / (4 * kFull));
      mean_of_four[i] = static_cast<std::byte>(std::lround(255 * srgb));
    }
  }
};

/// Averages squares of four pixels in linear light, as antialiasing does.
void halve(const std::byte* upper, const std::byte* lower, std::int64_t width, std::byte* out) {
  static const LightTables kTables;
  const auto light = [&](std::int64_t i) {
    return std::size_t{kTables.light[std::to_integer<std::size_t>(upper[i])]} +
           kTables.light[std::to_integer<std::size_t>(lower[i])];
  };
  for (std::int64_t x = 0; x < width; x += 2) {
    const std::int64_t right = std::min(x + 1, width - 1);
    for (int c = 0; c < 3; ++c) {
      *out++ = kTables.mean_of_four[light(3 * x + c) + light(3 * right + c)];
    }
  }
}

}  // namespace

void DziWriter::check_replaceable(const std::string& dzi_path) {
  if (is_stream(dzi_path)) refuse("a .dzi is many files, so {} can't be a stream", dzi_path);
  const std::string tiles = tiles_of(dzi_path);
  std::error_code error;
  if (!fs::exists(tiles, error)) return;
  if (!fs::is_directory(tiles, error) || ::access(tiles.c_str(), R_OK | W_OK | X_OK) != 0) {
    refuse("cannot write the tiles to {}: it is not a writable directory", tiles);
  }
  for (const auto& entry : fs::directory_iterator(tiles, error)) {
    const std::string name = entry.path().filename();
    const bool level = name.find_first_not_of("0123456789") == std::string::npos;
    if ((level && name.size() <= 2 && entry.is_directory(error)) || name == ".DS_Store") continue;
    refuse("the tiles would replace {}, but {} in it is no part of a pyramid; move it away", tiles,
           name);
  }
}

std::size_t DziWriter::memory(const ImageSpec& spec) {
  return 2 * static_cast<std::size_t>(tile_end(0, spec.height) + kOverlap) * spec.row_bytes();
}

DziWriter::DziWriter(const std::string& dzi_path, const ImageSpec& spec)
    : tiles_(tiles_of(dzi_path)),
      partial_(sibling_path(tiles_, ".partial")),
      compression_(spec.compression) {
  levels_.push_back({spec.width, spec.height});
  while (levels_.back().width > 1 || levels_.back().height > 1) {
    levels_.push_back({(levels_.back().width + 1) / 2, (levels_.back().height + 1) / 2});
  }
  std::ranges::reverse(levels_);
  std::error_code error;
  fs::remove_all(partial_, error);
  for (std::size_t number = 0; number < levels_.size() && !error; ++number) {
    Level& level = levels_[number];
    level.buffer.take(
        static_cast<std::size_t>((tile_end(0, level.height) + kOverlap) * level.width * 3));
    fs::create_directories(fmt::format("{}/{}", partial_, number), error);
  }
  check(error, partial_);
}

DziWriter::~DziWriter() {
  std::error_code ignored;
  fs::remove_all(partial_, ignored);
}

std::byte* DziWriter::Level::row(std::int64_t y) {
  return buffer.data() + (y - tile_begin(tile_row)) * width * 3;
}

void DziWriter::Level::begin_next_tile_row() {
  const std::int64_t shared = tile_begin(tile_row + 1);
  if (shared < rows_added) std::copy(row(shared), row(rows_added), buffer.data());
  ++tile_row;
}

void DziWriter::add_rows(Bytes rows) {
  const auto row_bytes = static_cast<std::size_t>(levels_.back().width * 3);
  add_rows(
      levels_.size() - 1, static_cast<std::int64_t>(rows.size() / row_bytes),
      [&](std::int64_t k, std::byte* out) { std::memcpy(out, &rows[k * row_bytes], row_bytes); });
}

void DziWriter::add_rows(std::size_t number, std::int64_t count, const RowMaker& make) {
  Level& level = levels_[number];
  const auto missing = [&] { return tile_end(level.tile_row, level.height) - level.rows_added; };
  for (std::int64_t done = 0; done < count;) {
    const std::int64_t fitting = std::min(count - done, missing());
    for_each_index(fitting,
                   [&](std::int64_t k) { make(done + k, level.row(level.rows_added + k)); });
    done += fitting;
    level.rows_added += fitting;
    while (level.tile_row * kTile < level.height && missing() == 0) {
      for_each_index(2, [&](std::int64_t task) {
        task == 0 ? write_tile_row(number) : halve_tile_row(number);
      });
      level.begin_next_tile_row();
    }
  }
}

void DziWriter::halve_tile_row(std::size_t number) {
  static_assert(kTile % 2 == 0, "no pair of rows may lie in two tile rows");
  if (number == 0) return;
  Level& level = levels_[number];
  const std::int64_t first = level.tile_row * kTile;
  const std::int64_t end = std::min(first + kTile, level.height);
  add_rows(number - 1, (end - first + 1) / 2, [&](std::int64_t k, std::byte* out) {
    const std::int64_t upper = first + 2 * k;
    halve(level.row(upper), level.row(std::min(upper + 1, end - 1)), level.width, out);
  });
}

void DziWriter::write_tile_row(std::size_t number) {
  Level& level = levels_[number];
  const std::int64_t top = tile_begin(level.tile_row);
  const std::int64_t rows = level.rows_added - top;
  for_each_index((level.width + kTile - 1) / kTile, [&](std::int64_t column) {
    const std::int64_t left = tile_begin(column);
    const ImageSpec tile{
        .width = tile_end(column, level.width) - left, .height = rows, .compression = compression_};
    std::vector<std::byte> pixels;
    pixels.reserve(tile.row_bytes() * static_cast<std::size_t>(rows));
    for (std::int64_t y = 0; y < rows; ++y) {
      const std::byte* begin = level.row(top + y) + left * 3;
      pixels.insert(pixels.end(), begin, begin + tile.width * 3);
    }
    const std::string png = encode_png(tile, pixels.data());
    File file =
        File::create(fmt::format("{}/{}/{}_{}.png", partial_, number, column, level.tile_row));
    file.write(bytes_of(png));
    file.close();
    bytes_ += png.size();
  });
}

void DziWriter::commit() {
#ifdef __linux__
  constexpr std::uint64_t kBytesWorthSyncing = 100'000'000;
  if (bytes_ >= kBytesWorthSyncing) {
    const File directory(::open(partial_.c_str(), O_RDONLY | O_CLOEXEC), partial_);
    ::syncfs(directory.descriptor());
  }
#endif
  // A directory can't be renamed over a full one, so the old one steps aside first.
  const std::string old = sibling_path(tiles_, ".replaced");
  std::error_code error;
  std::error_code ignored;
  if (fs::exists(tiles_, ignored)) {
    fs::remove_all(old, ignored);
    fs::rename(tiles_, old, error);
    check(error, tiles_);
  }
  fs::rename(partial_, tiles_, error);
  if (error) fs::rename(old, tiles_, ignored);
  check(error, tiles_);
  fs::remove_all(old, ignored);
}

std::string DziWriter::descriptor() const {
  return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<Image xmlns="http://schemas.microsoft.com/deepzoom/2008" Format="png" Overlap="{}" TileSize="{}">
  <Size Width="{}" Height="{}"/>
</Image>
)",
                     kOverlap, kTile, levels_.back().width, levels_.back().height);
}

}  // namespace esc
