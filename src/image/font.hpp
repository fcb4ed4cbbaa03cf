// Lettering, in a font from the system.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace esc {

/// How much of each pixel is inked, from 0 to 1, in a rectangle of a picture.
struct Mask {
  Mask(std::int64_t x, std::int64_t y, std::int64_t columns, std::int64_t rows)
      : left(x), top(y), width(columns), height(rows), ink(columns * rows) {}

  /// By the picture's coordinates. Outside the rectangle there is no ink, and none can be added.
  [[nodiscard]] float at(std::int64_t x, std::int64_t y) const {
    return holds(x, y) ? ink[(y - top) * width + x - left] : 0;
  }
  void add(std::int64_t x, std::int64_t y, float amount) {
    if (holds(x, y)) ink[(y - top) * width + x - left] = std::min(1.0F, at(x, y) + amount);
  }
  [[nodiscard]] bool holds(std::int64_t x, std::int64_t y) const {
    return x >= left && x < left + width && y >= top && y < top + height;
  }

  std::int64_t left, top, width, height;
  std::vector<float> ink;
};

/// Texts are ASCII, with the signs × and − besides, in UTF-8. A `size` is the height of a digit, in
/// pixels. All digits have one width, so a number that changes stays in place. Several threads may
/// use a font at once.
class Font {
 public:
  /// The file that ESCAPADE_FONT names, or else the best in the system's folders. Throws
  /// InputError.
  static Font from_system();
  /// The best of the well-known fonts in these folders, or below. Throws InputError.
  static Font from_folders(const std::vector<std::string>& folders);
  /// Throws InputError unless it is a whole TrueType or OpenType font, with digits.
  static Font from_file(const std::string& path);
  /// Coarse letters that need no file.
  static Font built_in();

  [[nodiscard]] double width(std::string_view text, double size) const;
  /// (x, y) is the left end of the baseline.
  void draw(std::string_view text, double x, double y, double size, Mask& mask) const;

  class Glyphs;

 private:
  explicit Font(std::shared_ptr<const Glyphs> glyphs);
  /// At a size of 1.
  [[nodiscard]] double advance(char32_t character) const;

  std::shared_ptr<const Glyphs> glyphs_;
  double digit_width_ = 0;
};

}  // namespace esc
