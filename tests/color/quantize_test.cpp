#include "color/quantize.hpp"

#include <bit>
#include <cmath>
#include <vector>

#include "color/srgb.hpp"
#include "support/catch.hpp"

namespace esc::test {
namespace {

TEST_CASE("8-bit levels follow the sRGB curve, and change at the same floats by either way") {
  std::vector<Light> lights{Light{-1, -0.0F, NAN}, Light{1, 1.5F, HUGE_VALF}};
  for (int level = 0; level < 255; ++level) {
    const auto edge = static_cast<float>(srgb_to_linear((level + 0.5) / 255));
    const auto bits = std::bit_cast<std::uint32_t>(edge);
    for (std::uint32_t near = bits - 300; near < bits + 300; ++near)
      lights.push_back(Light{std::bit_cast<float>(near), edge * 0.998F, edge * 1.002F});
    const Rgb8 color = to_rgb8(lights.back());
    CHECK(color.g == level);
    CHECK(color.b == level + 1);
  }
  std::vector<Rgb8> colors(lights.size());
  quantize(lights.data(), static_cast<int>(lights.size()), {},
           reinterpret_cast<std::byte*>(colors.data()));
  int wrong = 0;
  for (std::size_t k = 0; k < lights.size(); ++k) wrong += colors[k] == to_rgb8(lights[k]) ? 0 : 1;
  CHECK(wrong == 0);
}

}  // namespace
}  // namespace esc::test
