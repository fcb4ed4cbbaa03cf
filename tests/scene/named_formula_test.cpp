// Each name draws its definition, and its home view holds the set.
#include <complex>
#include <functional>
#include <map>
#include <utility>

#include "base/error.hpp"
#include "formula/named_formulas.hpp"
#include "scene/settings.hpp"
#include "support/catch.hpp"
#include "support/drawing.hpp"
#include "support/scenes.hpp"

namespace esc::test {

TEST_CASE("the newer names draw their definitions") {
  using Complex = std::complex<double>;
  const std::map<std::string, std::function<Complex(Complex, Complex, int)>> steps{
      {"celtic",
       [](Complex z, Complex, int p) {
         return Complex(std::abs(std::pow(z, p).real()), std::pow(z, p).imag());
       }},
      {"buffalo",
       [](Complex z, Complex, int p) {
         return Complex(std::abs(std::pow(z, p).real()), std::abs(std::pow(z, p).imag()));
       }},
      {"perpendicular", [](Complex z, Complex,
                           int p) { return std::pow(Complex(std::abs(z.real()), -z.imag()), p); }},
      {"phoenix", [](Complex z, Complex before, int p) { return std::pow(z, p) - 0.5 * before; }}};
  for (const auto& [name, step] : steps) {
    for (const int power : {2, 3}) {
      const Scene scene = scene_with(
          fmt::format("formula={} power={} size=40x30 max-iter=20 bailout=4", name, power));
      Counts expected;
      for (const Complex c : points_of(scene)) {
        Complex z = c;
        Complex before = 0;
        std::int64_t n = 1;
        for (; n <= 20 && std::abs(z) <= 4; ++n)
          before = std::exchange(z, step(z, before, power) + c);
        expected.push_back(n > 20 ? -1 : n);
      }
      CAPTURE(name, power);
      CHECK(variety(expected) > 10);
      CHECK(differences(counts_of(scene), expected) == 0);
    }
  }
}

TEST_CASE("every name's home view holds its set, and is not much larger") {
  const auto names = setting_choices("formula");
  REQUIRE(names.size() == 10);
  for (const std::string& name : names) {
    // These fill the plane.
    if (named_formula(name)->converges) continue;
    for (const char* size : {"160x90", "90x160"}) {
      const Scene scene = scene_with(fmt::format("formula={} size={} max-iter=10", name, size));
      const Counts counts = counts_of(scene);
      const auto [width, height] = std::pair(scene.image.width, scene.image.height);
      std::int64_t margin = width;
      for (std::int64_t k = 0; k < width * height; ++k) {
        if (counts[k] >= 0) continue;
        margin =
            std::min({margin, k % width, width - 1 - k % width, k / width, height - 1 - k / width});
      }
      CAPTURE(name, size);
      CHECK(margin > 0);
      CHECK(margin < 20);
    }
  }
}

}  // namespace esc::test
