// Image sizes by pixels, by name and by paper.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace esc {

inline constexpr std::int64_t kMaxSide = std::int64_t{1} << 20;

struct Size {
  std::int64_t width = 0;
  std::int64_t height = 0;  ///< 0 if a width alone was given
  double dpi = 0;           ///< 0 if the text has none and names no paper
};

/// "1920x1080", "1920", "4k", "A0@300dpi", "A3 landscape", "24x36in@300dpi", "50x70cm". Paper
/// without a resolution of its own gets `paper_dpi`.
Size parse_size(std::string_view text, double paper_dpi);

/// Rounds a side to whole pixels. Throws InputError if it is under 1 or over kMaxSide.
std::int64_t side_in_pixels(double length);

std::vector<std::string> size_names();

}  // namespace esc
