// White figures on a plate of dark, frosted glass. The darkness gives contrast over a white frame,
// and the blur keeps a fractal's fine detail from tangling with the strokes.
#include "zoom/caption.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <vector>

#include "base/error.hpp"

namespace esc {
namespace {

constexpr double kDigitsPerFrameHeight = 40;
/// In pixels. Small frames get larger digits than their share, if there is room.
constexpr double kComfortableSize = 10;
constexpr double kLeastSize = 5;

// In heights of a digit.
constexpr double kMargin = 1.1;
constexpr double kPadding = 0.75;
constexpr double kPlateHeight = 2.5;
constexpr double kBaseline = 1.85;  ///< below the plate's top
constexpr double kCornerRadius = 0.6;
constexpr double kBlurRadius = 0.25;
constexpr double kExponentSize = 0.68;
constexpr double kExponentRise = 0.62;
constexpr double kExponentGap = 0.04;

/// How much of the frame's brightness shows through the plate.
constexpr float kTransmission = 0.38F;
constexpr const char* kTimesTen = " × 10";

/// The same for every frame, with room for the longest exponent.
double digit_size(const Image& image, const Font& font) {
  const auto height = static_cast<double>(image.height);
  const double longest = font.width(std::string("0.00") + kTimesTen, 1) +
                         font.width("−000000", kExponentSize) + 2 * (kMargin + kPadding);
  const double wanted = std::max(kComfortableSize, std::round(height / kDigitsPerFrameHeight));
  return std::floor(std::min({wanted, static_cast<double>(image.width) / longest, height / 10}));
}

/// Replaces each of `count` values, `stride` apart, by the mean of those within `radius` of it.
void smooth(float* values, std::int64_t count, std::int64_t stride, std::int64_t radius,
            std::vector<double>& sums) {
  sums.assign(count + 1, 0);
  for (std::int64_t k = 0; k < count; ++k) sums[k + 1] = sums[k] + values[k * stride];
  for (std::int64_t k = 0; k < count; ++k) {
    const std::int64_t first = std::max<std::int64_t>(0, k - radius);
    const std::int64_t end = std::min(count, k + radius + 1);
    values[k * stride] =
        static_cast<float>((sums[end] - sums[first]) / static_cast<double>(end - first));
  }
}

/// Two box filters each way come near to a Gaussian.
void blur(std::vector<float>& values, std::int64_t width, std::int64_t height,
          std::int64_t radius) {
  std::vector<double> sums;
  for (int pass = 0; pass < 2; ++pass) {
    for (std::int64_t y = 0; y < height; ++y) smooth(&values[y * width], width, 1, radius, sums);
    for (std::int64_t x = 0; x < width; ++x) smooth(&values[x], height, width, radius, sums);
  }
}

/// How much of a pixel lies within a rectangle that has round corners.
float plate_cover(std::int64_t x, std::int64_t y, const Mask& plate, double radius) {
  const auto into_corner = [&](std::int64_t place, std::int64_t side) {
    return std::max(0.0, radius - 0.5 - static_cast<double>(std::min(place, side - 1 - place)));
  };
  const double across = into_corner(x, plate.width);
  const double down = into_corner(y, plate.height);
  if (across == 0 || down == 0) return 1;
  return static_cast<float>(std::clamp(radius + 0.5 - std::hypot(across, down), 0.0, 1.0));
}

/// The plate fills the rectangle of the lettering's mask, which must lie within the frame.
template <class Channel>
void lay_plate(const Mask& lettering, double size, std::int64_t frame_width, std::byte* pixels) {
  constexpr float kWhite = std::numeric_limits<Channel>::max();
  std::vector<float> frosted(lettering.ink.size());
  for (int channel = 0; channel < 3; ++channel) {
    const auto for_each_pixel = [&](const auto& visit) {
      for (std::int64_t y = 0; y < lettering.height; ++y) {
        for (std::int64_t x = 0; x < lettering.width; ++x) {
          const std::int64_t pixel = (lettering.top + y) * frame_width + lettering.left + x;
          std::byte* place = pixels + (3 * pixel + channel) * sizeof(Channel);
          Channel value = 0;
          std::memcpy(&value, place, sizeof value);
          visit(x, y, y * lettering.width + x, value);
          std::memcpy(place, &value, sizeof value);
        }
      }
    };
    for_each_pixel(
        [&](std::int64_t, std::int64_t, std::int64_t k, Channel value) { frosted[k] = value; });
    blur(frosted, lettering.width, lettering.height, std::lround(kBlurRadius * size));
    for_each_pixel([&](std::int64_t x, std::int64_t y, std::int64_t k, Channel& value) {
      const float plate = std::lerp(kTransmission * frosted[k], kWhite, lettering.ink[k]);
      const float cover = plate_cover(x, y, lettering, kCornerRadius * size);
      value = static_cast<Channel>(std::lround(std::lerp(static_cast<float>(value), plate, cover)));
    });
  }
}

}  // namespace

PowerOfTen power_of_ten(FloatExp number) {
  const double logarithm = number.log2() * std::log10(2.0);
  auto exponent = std::llround(std::floor(logarithm));
  auto hundredths = std::llround(100 * std::pow(10.0, logarithm - std::floor(logarithm)));
  if (hundredths == 1000) {
    hundredths = 100;
    ++exponent;
  }
  return {fmt::format("{}.{:02}", hundredths / 100, hundredths % 100),
          fmt::format("{}{}", exponent < 0 ? "−" : "", std::abs(exponent))};
}

Caption::Caption(const Image& image)
    : image_(image), font_(Font::from_system()), size_(digit_size(image, font_)) {}

void Caption::draw(FloatExp zoom, std::byte* pixels) const {
  if (size_ < kLeastSize) return;
  const auto in_pixels = [&](double length) { return std::lround(length * size_); };
  const auto [mantissa, exponent] = power_of_ten(zoom);
  const std::string base = mantissa + kTimesTen;
  const double to_exponent = font_.width(base, 1) + kExponentGap;
  const double length = to_exponent + font_.width(exponent, kExponentSize) + 2 * kPadding;

  const std::int64_t margin = in_pixels(kMargin);
  const std::int64_t height = in_pixels(kPlateHeight);
  Mask lettering(margin, image_.height - margin - height,
                 std::min<std::int64_t>(in_pixels(length), image_.width - margin), height);
  // Baselines lie between rows of pixels, which keeps the figures sharp.
  const auto x = static_cast<double>(margin + in_pixels(kPadding));
  const auto y = static_cast<double>(lettering.top + in_pixels(kBaseline));
  font_.draw(base, x, y, size_, lettering);
  font_.draw(exponent, x + to_exponent * size_, y - std::round(kExponentRise * size_),
             std::round(kExponentSize * size_), lettering);

  if (image_.depth == 16) {
    lay_plate<std::uint16_t>(lettering, size_, image_.width, pixels);
  } else {
    lay_plate<std::uint8_t>(lettering, size_, image_.width, pixels);
  }
}

}  // namespace esc
