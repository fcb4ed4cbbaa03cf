#include "color/quantize.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>

#include "color/srgb.hpp"

namespace esc {
namespace {

/// The sRGB curve in straight pieces, 128 to the octave, found from a float's bits. Within 1e-6.
class Curve {
 public:
  Curve() {
    for (std::size_t k = 0; k < values_.size(); ++k) {
      values_[k] = static_cast<float>(
          linear_to_srgb(std::bit_cast<float>(kFirst + static_cast<std::uint32_t>(k << 16))));
    }
  }

  float operator()(float linear) const {
    if (!(linear > 0x1p-9F)) return linear > 0 ? linear * 12.92F : 0;
    const std::uint32_t place = std::bit_cast<std::uint32_t>(std::min(linear, 1.0F)) - kFirst;
    const float low = values_[place >> 16];
    return low + (values_[(place >> 16) + 1] - low) * static_cast<float>(place & 0xffff) * 0x1p-16F;
  }

 private:
  static constexpr auto kFirst = std::bit_cast<std::uint32_t>(0x1p-9F);
  std::array<float, 9 * 128 + 2> values_{};
};

const Curve& curve() {
  static const Curve table;
  return table;
}

/// From 0 to 1 by Roberts's R2 sequence, which has no low frequencies to see. The margins keep an
/// exact colour, such as black, from being disturbed.
float dither_at(std::int64_t column, std::int64_t row) {
  const auto phase = static_cast<std::uint32_t>(column * 3242174889 + row * 2447445414);
  return 0.02F + 0.96F * static_cast<float>(phase >> 8) * 0x1p-24F;
}

template <class Channel>
void quantize_as(const Light* lights, int count, const Quantizing& how, std::byte* out) {
  constexpr float kTop = sizeof(Channel) == 1 ? 255 : 65535;
  const Curve& encode = curve();
  for (int k = 0; k < count; ++k) {
    const float rounding = how.dither ? dither_at(how.column + k, how.row) : 0.5F;
    std::array<Channel, 3> pixel{};
    for (int c = 0; c < 3; ++c)
      pixel[c] = static_cast<Channel>(std::min(encode(lights[k][c]) * kTop + rounding, kTop));
    std::memcpy(out + k * sizeof(pixel), pixel.data(), sizeof(pixel));
  }
}

}  // namespace

Light to_light(Rgb8 color) {
  const auto channel = [](int v) { return static_cast<float>(srgb_to_linear(v / 255.0)); };
  return Light{channel(color.r), channel(color.g), channel(color.b), 0};
}

Rgb8 to_rgb8(Light light) {
  std::array<std::byte, 3> bytes{};
  quantize_as<std::uint8_t>(&light, 1, {}, bytes.data());
  return std::bit_cast<Rgb8>(bytes);
}

void quantize(const Light* lights, int count, const Quantizing& how, std::byte* out) {
  if (how.format == PixelFormat::rgb8) {
    quantize_as<std::uint8_t>(lights, count, how, out);
  } else {
    quantize_as<std::uint16_t>(lights, count, how, out);
  }
}

}  // namespace esc
