#include <algorithm>
#include <array>
#include <cmath>

#include "base/error.hpp"
#include "render/renderer.hpp"
#include "support/catch.hpp"
#include "support/drawing.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

using Rgb = std::array<int, 3>;
using Pixels = std::vector<std::uint8_t>;

Rgb pixel_at(const Pixels& pixels, std::size_t k) {
  return {pixels[3 * k], pixels[3 * k + 1], pixels[3 * k + 2]};
}

double psnr(const Pixels& a, const Pixels& b) {
  double sum = 0;
  for (std::size_t k = 0; k < a.size(); ++k) sum += (a[k] - b[k]) * (a[k] - b[k]);
  return 10 * std::log10(255.0 * 255 * static_cast<double>(a.size()) / sum);
}

template <class Rule>
void check_classic(const std::string& settings, Rule color_of) {
  const Scene scene = scene_with(settings + " size=150x100 span=5 bailout=2");
  const Counts counts = counts_of(scene);
  const Pixels pixels = pixels_of(scene);
  int wrong = 0;
  for (std::size_t k = 0; k < counts.size(); ++k)
    wrong += pixel_at(pixels, k) != (counts[k] < 0 ? Rgb{} : color_of(counts[k])) ? 1 : 0;
  INFO(settings);
  CHECK(wrong == 0);
}

TEST_CASE("the classics are exact") {
  check_classic("coloring=binary max-iter=50", [](auto) { return Rgb{255, 255, 255}; });
  check_classic("coloring=bands palette=#ff0000,#00ff00,#0000ff max-iter=50", [](auto count) {
    Rgb color{};
    color.at(count % 3) = 255;
    return color;
  });
  for (const int limit : {9, 28, 100, 1001}) {
    check_classic(fmt::format("coloring=log max-iter={}", limit), [&](auto count) {
      Rgb color{};
      const double t = count < 2 ? 0 : 3 * std::log(count - 1) / std::log(limit - 1);
      for (int k = 0; k < 3; ++k) color.at(k) = static_cast<int>(255 * std::clamp(t - k, 0.0, 1.0));
      return color;
    });
  }
}

TEST_CASE("smooth counts follow the potential at any power") {
  // For z^p from a real z, the count at which |z| is just the bailout is known.
  for (const double power : {2.0, 3.0, 2.5, 8.0}) {
    const Scene scene = scene_with(fmt::format(
        "power={} julia=0,0 center=2,0 span=1.9 size=101x1 bailout=1000 field=smooth max-iter=50",
        power));
    const auto points = points_of(scene);
    for (const Isa isa : supported_isas()) {
      const auto smooth = field_of(scene, isa);
      double worst = 0;
      for (std::size_t k = 0; k < smooth.size(); ++k) {
        const double expected =
            std::log(std::log(1000) / std::log(points[k].real())) / std::log(power);
        worst = std::max(worst, std::abs(smooth[k] - expected));
      }
      INFO("power " << power << " on " << isa_name(isa));
      CHECK(worst < 1e-4);
    }
  }
  CHECK(std::isnan(field_of(scene_with("center=0,0 span=0.1 size=1x1 field=smooth"))[0]));
}

TEST_CASE("the distance field is the reciprocal slope of the potential") {
  for (const std::string formula : {"mandelbrot", "tricorn", "burning-ship", "z^3-z/2+c",
                                    "z^2+c+zprev/9", "z^2+sin(c)", "mandelbrot julia=0.3,0.5"}) {
    INFO(formula);
    const Scene scene = scene_with("formula=" + formula +
                                   " center=0.9,1.1 span=0.03 size=3x3 bailout=1e9 max-iter=99");
    const auto n = field_of(scene_with("field=smooth", scene));
    const double slope =
        std::hypot(n[5] - n[3], n[7] - n[1]) / 2 * std::log(formula[2] == '3' ? 3 : 2);
    CHECK(field_of(scene_with("field=distance", scene))[4] * slope == Approx(1).epsilon(0.02));
  }
}

TEST_CASE("distances are the same where the last step overflows") {
  for (const std::string formula : {"abs(re(z^2))+i*im(z^2)+c", "z^3-z/2+c", "mandelbrot"}) {
    const Scene scene = scene_with(
        "formula=" + formula + " center=0.9,1.1 span=0.5 size=20x20 field=distance max-iter=99");
    const auto expected = field_of(scene_with("bailout=1e20", scene));
    for (const std::string bailout : {"1e100", "1e200", "inf"}) {
      CAPTURE(formula, bailout);
      CHECK_THAT(field_of(scene_with("bailout=" + bailout, scene)),
                 Catch::Matchers::Approx(expected).epsilon(1e-4));
    }
  }
}

TEST_CASE("antialiasing averages in linear light") {
  // Half of this pixel is within the unit circle. Half of white's light is 188, not 128.
  const Scene scene =
      scene_with("julia=0,0 center=1,0 span=0.01 size=1x1 coloring=binary aa=2 max-iter=99");
  CHECK(pixel_at(pixels_of(scene), 0) == Rgb{188, 188, 188});
}

TEST_CASE("adaptive antialiasing comes near to 4x4") {
  const Scene scene = scene_with("size=320x180 center=-0.75,0 span=3.5 max-iter=1000");
  const Pixels full = pixels_of(scene_with("aa=4", scene));
  CHECK(psnr(pixels_of(scene_with("aa=adaptive", scene)), full) >
        psnr(pixels_of(scene_with("aa=3", scene)), full) + 4);
  // Dither takes the path that keeps all pixels in linear light.
  CHECK(psnr(pixels_of(scene_with("aa=adaptive dither=true", scene)),
             pixels_of(scene_with("aa=adaptive", scene))) > 48);
}

TEST_CASE("a histogram spreads the palette evenly") {
  const Pixels pixels =
      pixels_of(scene_with("coloring=histogram palette=#000000,#ff0000,#00ff00,#0000ff "
                           "center=-0.7453,0.1127 span=0.002 size=160x90"));
  const Pixels wider =
      pixels_of(scene_with("coloring=histogram palette=#000000,#ff0000,#00ff00,#0000ff "
                           "center=0.6,0.8 span=0.3 size=160x90"));
  for (int channel = 0; channel < 3; ++channel) {
    double difference = 0;
    for (std::size_t k = channel; k < pixels.size(); k += 3) difference += pixels[k] - wider[k];
    CHECK(std::abs(difference) / (160 * 90) < 4);
  }
}

TEST_CASE("a pixel does not depend on its tile or on the instruction set") {
  for (const std::string look : {"coloring=smooth", "coloring=histogram aa=2", "coloring=distance",
                                 "coloring=stripe lighting=0.5", "coloring=trap dither=true",
                                 "aa=adaptive", "formula=sin(z)*c"}) {
    INFO(look);
    const Scene scene = scene_with(look + " size=90x70 max-iter=200");
    const Pixels whole =
        pixels_of(scene, has_fma(resolve_isa(Isa::automatic)) ? Isa::scalar : Isa::automatic);
    CHECK(variety({whole.begin(), whole.end()}) > 100);
    const Renderer renderer(scene, Isa::automatic, {});
    Pixels pieces(whole.size());
    for (std::int64_t y = 0; y < 70; y += 7) {
      for (std::int64_t x = 0; x < 90; x += 9)
        renderer.render({x, y, 9, 7}, PixelFormat::rgb8,
                        reinterpret_cast<std::byte*>(&pieces[270 * y + 3 * x]), 270);
    }
    CHECK(psnr(pieces, whole) == INFINITY);
  }
}

TEST_CASE("the palette's offset, the inside's colour and the light's angle are obeyed") {
  const Scene scene = scene_with("center=-0.5,0 span=3 size=31x21 max-iter=99");
  const Pixels plain = pixels_of(scene);
  CHECK(psnr(pixels_of(scene_with("palette-offset=1", scene)), plain) > 50);
  CHECK(psnr(pixels_of(scene_with("palette-offset=0.5", scene)), plain) < 15);
  CHECK(pixel_at(pixels_of(scene_with("inside=#123456", scene)), 10 * 31 + 17) ==
        Rgb{0x12, 0x34, 0x56});
  const Pixels lit =
      pixels_of(scene_with("palette=#808080,#808080 lighting=1 light-angle=90", scene));
  CHECK(pixel_at(lit, 15)[0] > pixel_at(lit, 20 * 31 + 15)[0] + 50);
}

}  // namespace
}  // namespace esc::test
