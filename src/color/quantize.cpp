#include "color/quantize.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>

#include "color/srgb.hpp"

namespace esc {
namespace {

using Words = std::int32_t __attribute__((vector_size(16)));

/// The sRGB curve in straight pieces, 128 to the octave, found from a float's bits. Within 1e-6.
class Curve {
 public:
  Curve() {
    for (std::size_t k = 0; k < values_.size(); ++k) {
      values_[k] = static_cast<float>(
          linear_to_srgb(std::bit_cast<float>(kFirst + static_cast<std::uint32_t>(k << 16))));
    }
  }

  Light operator()(Light linear) const {
    const Light above = linear > kDarkest ? linear : kDarkest;
    const Words place =
        std::bit_cast<Words>(above < 1 ? above : 1) - static_cast<std::int32_t>(kFirst);
    const Words piece = place >> 16;
    const float *r = &values_[piece[0]], *g = &values_[piece[1]], *b = &values_[piece[2]];
    const Light low{r[0], g[0], b[0], 0};
    const Light high{r[1], g[1], b[1], 0};
    const Light curved =
        low + (high - low) * __builtin_convertvector(place & 0xffff, Light) * 0x1p-16F;
    return linear > kDarkest ? curved : (linear > 0 ? linear : 0) * 12.92F;
  }

 private:
  static constexpr float kDarkest = 0x1p-9F;  ///< below this, the curve is straight
  static constexpr auto kFirst = std::bit_cast<std::uint32_t>(kDarkest);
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
  const Quantizing settings = how;
  for (int k = 0; k < count; ++k) {
    const float rounding = settings.dither ? dither_at(settings.column + k, settings.row) : 0.5F;
    const Light level = encode(lights[k]) * kTop + rounding;
    const Words whole = __builtin_convertvector(level < kTop ? level : kTop, Words);
    for (int c = 0; c < 3; ++c, out += sizeof(Channel)) {
      const auto channel = static_cast<Channel>(whole[c]);
      std::memcpy(out, &channel, sizeof channel);
    }
  }
}

/// The 8-bit levels that `quantize_as` gives without dither, by a quicker way. The floats that
/// share their upper 16 bits span less than a level. So a table holds a level for each such piece,
/// above an addend for the lower 16 bits, whose carry falls just where the level changes.
class Levels {
 public:
  Levels() {
    const auto piece_of = [](float linear) { return std::bit_cast<std::uint32_t>(linear) >> 16; };
    for (std::uint32_t piece = piece_of(kBlack); piece < piece_of(1); ++piece) {
      const auto level_at = [&](std::uint32_t low) -> std::uint32_t {
        return to_rgb8(Light{} + std::bit_cast<float>(piece << 16 | low)).r;
      };
      const std::uint32_t level = level_at(0);
      std::uint32_t last = level_at(0xffff) == level ? 0xffff : 0;  // that still has this level
      for (std::uint32_t bit = 0x8000; bit != 0 && last != 0xffff; bit >>= 1) {
        if (level_at(last + bit) == level) last += bit;
      }
      table_[piece] = level << 16 | (0xffff - last);
    }
    std::fill(&table_[piece_of(1)], &table_[piece_of(HUGE_VALF) + 1], 255U << 16);
  }

  void operator()(const Light* lights, int count, std::byte* out) const {
    for (int k = 0; k < count; ++k) {
      for (int c = 0; c < 3; ++c) {
        const auto bits = std::bit_cast<std::uint32_t>(lights[k][c]);
        *out++ = static_cast<std::byte>((table_[bits >> 16] + (bits & 0xffff)) >> 16);
      }
    }
  }

 private:
  static constexpr float kBlack = 0x1p-13F;  ///< up to here, the level is 0
  std::array<std::uint32_t, 1 << 16> table_{};
};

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
  if (how.format == PixelFormat::rgb8 && !how.dither) {
    static const Levels levels;
    levels(lights, count, out);
  } else if (how.format == PixelFormat::rgb8) {
    quantize_as<std::uint8_t>(lights, count, how, out);
  } else {
    quantize_as<std::uint16_t>(lights, count, how, out);
  }
}

}  // namespace esc
