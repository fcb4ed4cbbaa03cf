#include "render/appearance.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <cstring>

#include "sample/sample_source.hpp"

namespace esc {
namespace {

constexpr std::int64_t kRows = 48, kColumns = 128;
constexpr int kLeastPixels = 2000;
/// A picture is flat if no channel spans this many levels, but for its highest and lowest few.
constexpr int kFlatLevels = 110;
constexpr double kOutlierShare = 0.02;
/// It is noisy if this share of its pixels differ by so many levels from the next. Any
/// picture is rougher when it is small, so the share grows below the usual width.
constexpr int kRoughLevels = 48;
constexpr double kNoisyShare = 0.065;
constexpr double kUsualWidth = 1280;

int level_at(const std::byte* row, PixelFormat format, std::int64_t channel) {
  if (format == PixelFormat::rgb8) return static_cast<int>(row[channel]);
  std::uint16_t level = 0;
  std::memcpy(&level, row + 2 * channel, 2);
  return level / 256;
}

int span_of(const std::array<int, 256>& levels, int outliers) {
  int low = 0, high = 255;
  for (int passed = levels[low]; passed <= outliers; passed += levels[low]) ++low;
  for (int passed = levels[high]; passed <= outliers; passed += levels[high]) --high;
  return high - low;
}

}  // namespace

void AppearanceMeter::add(const Rect& rect, const std::byte* rows) {
  if (spec_.format != PixelFormat::rgb8 && spec_.format != PixelFormat::rgb16) return;
  const std::int64_t down = std::max<std::int64_t>(spec_.height / kRows, 1);
  const std::int64_t across = std::max<std::int64_t>(spec_.width / kColumns, 1);
  for (std::int64_t y = (down - rect.y % down) % down; y < rect.height; y += down) {
    const std::byte* row = rows + y * spec_.row_bytes();
    const std::lock_guard lock(mutex_);
    for (std::int64_t x = 0; x + 1 < spec_.width; x += across, ++pixels_) {
      std::array<int, 3> color{};
      int step = 0;
      for (int c = 0; c < 3; ++c) {
        color[c] = level_at(row, spec_.format, 3 * x + c);
        step = std::max(step, std::abs(color[c] - level_at(row, spec_.format, 3 * x + 3 + c)));
      }
      if (color == std::array<int, 3>()) continue;
      ++colored_;
      rough_ += step >= kRoughLevels ? 1 : 0;
      for (int c = 0; c < 3; ++c) ++levels_[c][color[c]];
    }
  }
}

double AppearanceMeter::black_share() const {
  return pixels_ < kLeastPixels ? 0 : 1 - static_cast<double>(colored_) / pixels_;
}

Appearance AppearanceMeter::result() const {
  if (pixels_ < kLeastPixels || colored_ < pixels_ / 10) return Appearance::fine;
  const double smallness = std::max(kUsualWidth / static_cast<double>(spec_.width), 1.0);
  if (rough_ >= kNoisyShare * std::sqrt(smallness) * colored_) return Appearance::noisy;
  const auto is_flat = [&](const std::array<int, 256>& levels) {
    return span_of(levels, static_cast<int>(kOutlierShare * colored_)) < kFlatLevels;
  };
  return std::ranges::all_of(levels_, is_flat) ? Appearance::flat : Appearance::fine;
}

}  // namespace esc
