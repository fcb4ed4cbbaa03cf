// Scratch files for tests, and a PNG decoder that is not ours.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace esc::test {

/// A new directory, removed with all that it holds.
class TempDir {
 public:
  TempDir();
  TempDir(const TempDir&) = delete;
  TempDir& operator=(const TempDir&) = delete;
  ~TempDir();

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::string operator/(std::string_view name) const;
  /// The names in it, sorted.
  [[nodiscard]] std::vector<std::string> names() const;

 private:
  std::string path_;
};

/// These throw std::runtime_error when they fail.
std::string read_file(const std::string& path);
void write_file(const std::string& path, std::string_view contents);

/// The path of a file under tests/fixtures/.
std::string fixture(std::string_view name);

struct DecodedPng {
  int width = 0, height = 0;
  int depth = 0;                       ///< bits a channel
  std::vector<std::uint16_t> samples;  ///< R, G, B of each pixel, row by row
  bool srgb = false;
  std::uint32_t pixels_per_metre = 0;
  std::map<std::string, std::string> text;

  [[nodiscard]] int at(int column, int row, int channel) const;
};

/// Decodes with libpng, and treats its warnings as errors.
DecodedPng decode_png(std::string_view bytes);
DecodedPng read_png(const std::string& path);

}  // namespace esc::test
