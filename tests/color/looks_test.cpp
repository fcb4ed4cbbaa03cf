// Looks, the fit behind them, and the shading that they use.
#include "scene/looks.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "base/text.hpp"
#include "color/fitting.hpp"
#include "import/load_scene.hpp"
#include "render/appearance.hpp"
#include "render/renderer.hpp"
#include "render/view_fit.hpp"
#include "scene/command_line.hpp"
#include "scene/fit.hpp"
#include "scene/scene_toml.hpp"
#include "support/catch.hpp"
#include "support/drawing.hpp"
#include "support/files.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

using Pixels = std::vector<std::uint8_t>;

constexpr const char* kSpiral = "center=-0.7453,0.1127 span=0.005 max-iter=800 size=96x64 ";

Scene fitted(const std::string& settings) {
  return resolve_fit(scene_with(settings), Isa::automatic, {});
}

Appearance appearance_of(const Scene& scene) {
  const ImageSpec spec{scene.image.width, scene.image.height};
  AppearanceMeter meter(spec);
  meter.add({0, 0, spec.width, spec.height},
            reinterpret_cast<const std::byte*>(pixels_of(scene).data()));
  return meter.result();
}

/// The mean green level of the pixels whose value of the field lies in that range.
double mean_level(const Scene& scene, const std::vector<double>& field, double low, double high) {
  const Pixels pixels = pixels_of(scene);
  double sum = 0;
  int count = 0;
  for (std::size_t k = 0; k < field.size(); ++k) {
    if (std::isnan(field[k]) || field[k] < low || field[k] >= high) continue;
    sum += pixels[3 * k + 1];
    ++count;
  }
  REQUIRE(count > 10);
  return sum / count;
}

TEST_CASE("a fit's curve goes through its stops, and is level beyond them") {
  // The grey at a place is found with another mechanism: a palette that is only shifted.
  const std::string view = kSpiral + std::string("palette=silver field=smooth ");
  const std::vector<double> counts = field_of(scene_with(view));
  const Scene scene = scene_with(view + "fit=40@0,60@0.3,200@0.55");
  for (const auto& [low, high, turns] :
       {std::tuple(0.0, 40.0, 0.0), std::tuple(59.0, 61.0, 0.3), std::tuple(200.0, 1e9, 0.55)}) {
    const Scene flat =
        scene_with(view + fmt::format("palette-density=1e-12 palette-offset={}", 0.2 + turns));
    CHECK(mean_level(scene, counts, low, high) ==
          Approx(mean_level(flat, counts, low, high)).margin(2));
  }
}

TEST_CASE("an automatic fit is the same at any resolution, and is saved as plain settings") {
  std::mt19937 random(16);
  for (const std::string view : {"center=-0.7453,0.1127 span=0.005", "julia=-0.8,0.156",
                                 "center=0,1 span=1e-200", "formula=sin(z)*c span=8 max-iter=60",
                                 "formula=burning-ship formula=mandelbrot stretch=2,9",
                                 "center=-0.1,0 span=0.1 max-iter=50", "center=9,9 span=1e-9"}) {
    const std::string settings = fmt::format(
        "{} look={} rotate={} ", view, looks()[random() % looks().size()].name, random() % 90);
    CAPTURE(settings);
    const Scene small = fitted(settings + "size=48x32");
    CHECK(small.color.fit.stops.size() == kFittedStops);
    CHECK(small.color == fitted(settings + "size=30000x20000 aa=3 depth=16").color);
    const Scene saved = scene_from_toml(to_toml(small));
    CHECK(saved == small);
    CHECK((pixels_of(saved) == pixels_of(scene_with(settings + "size=48x32"))));
  }
}

TEST_CASE("the automatic look mends flat and noisy pictures") {
  for (const auto& [view, fault] :
       {std::pair("center=0,1 span=1e-1000", Appearance::flat),
        std::pair("formula=celtic formula=mandelbrot center=-2,0 span=1e-100", Appearance::flat),
        std::pair("center=-0.743643887037151,0.131825904205330 span=2e-9 max-iter=3000",
                  Appearance::noisy),
        std::pair("", Appearance::fine)}) {
    CAPTURE(view);
    const Scene scene = scene_with(view + std::string(" size=96x54"));
    CHECK(appearance_of(scene) == fault);
    CHECK(appearance_of(scene_with("look=auto", scene)) != Appearance::flat);
  }
  // Noise is the error against many more samples.
  const auto noise = [](const Scene& scene) {
    const Pixels drawn = pixels_of(scene);
    const Pixels truth = pixels_of(scene_with("aa=7", scene));
    return std::inner_product(drawn.begin(), drawn.end(), truth.begin(), 0.0, std::plus(),
                              [](int a, int b) { return (a - b) * (a - b); });
  };
  const Scene julia = scene_with("julia=-0.8,0.156 zoom=4 size=64x48 max-iter=1000");
  CHECK(noise(scene_with("look=auto", julia)) < noise(julia) / 8);
  CHECK(noise(scene_with("calm=1", julia)) < noise(julia) / 1.5);
}

TEST_CASE("dust is dark, and the holes in it are bright") {
  const std::string view = "formula=burning-ship julia=-0.6,-0.95 span=2 size=80x60 max-iter=500 ";
  const std::vector<double> distances = field_of(scene_with(view + "field=distance"));
  const Scene scene = scene_with(view + "look=auto aa=1");
  CHECK(mean_level(scene, distances, 0, 1e-8) < mean_level(scene, distances, 0.02, 0.5) / 2);
}

TEST_CASE("what lies beside the black inside is not dark itself") {
  // The minibrot is a thousandth of this view, and its rim has the highest counts.
  const std::string minibrot = "center=-0.7436425,0.1318265 span=0.000125 max-iter=5000 ";
  const Scene scene = fitted(minibrot + "look=auto size=160x90 aa=1");
  const std::string close_up = "center=-0.743643135,0.131825963 span=8e-6 size=60x40 ";
  const std::vector<double> counts = field_of(scene_with(close_up + "field=smooth", scene));
  const Scene rim = scene_with(close_up, scene);
  CHECK(mean_level(rim, counts, 1500, 1e9) > 3 * mean_level(rim, counts, 500, 700));

  // Here the lowest counts touch the inside.
  const std::string petals = "formula=exp(z)-1 center=1.9,0 zoom=1.6 bailout=1e10 size=80x45 ";
  const Scene flower = fitted(petals + "look=auto aa=1 palette=silver");
  const std::vector<double> lowest = field_of(scene_with(petals + "field=smooth"));
  CHECK(mean_level(flower, lowest, 0, flower.color.fit.stops[1].count) > 60);
}

TEST_CASE("detail as fine as the pixels makes no moiré in a look") {
  // Every column is the same: inside but for a stripe, in which the pixel's centre lies.
  const Scene stripes = scene_with(
      "formula=z^2 start=1+0.5cos(2pi*re(z)) center=0.5,0 span=64 size=64x16 max-iter=99 "
      "palette=#ffffff outline=0.01");
  const auto mean = [&](const char* settings) {
    const Pixels pixels = pixels_of(scene_with(settings, stripes));
    return std::accumulate(pixels.begin(), pixels.end(), 0.0) / static_cast<double>(pixels.size());
  };
  CHECK(mean("aa=adaptive center=0.3,0") > 250);
  CHECK(mean("aa=adaptive center=0.3,0 jitter=true") == Approx(mean("aa=8")).margin(10));
}

TEST_CASE("outlines and glow follow the distance to the set, in any colouring") {
  const std::vector<double> distances =
      field_of(scene_with(kSpiral + std::string("field=distance")));
  for (const char* coloring : {"smooth", "histogram", "stripe", "trap", "binary", "steepness"}) {
    CAPTURE(coloring);
    const Scene white =
        scene_with(fmt::format("{} palette=#ffffff coloring={}", kSpiral, coloring));
    const Scene lined = scene_with("outline=1 outline-color=#004000", white);
    CHECK(mean_level(lined, distances, 0, 1e-4) == Approx(0x40).margin(3));
    CHECK(mean_level(lined, distances, 0.01, 0.025) == Approx(160).margin(25));
    CHECK(mean_level(lined, distances, 1, 1e9) == 255);
    const Scene glowing = scene_with("glow=1", white);
    CHECK(mean_level(glowing, distances, 0, 1e-4) > 250);
    CHECK(mean_level(glowing, distances, 3, 1e9) < 10);
  }
}

TEST_CASE("relief is bright on the side of the light, however the view is turned") {
  for (const char* turn : {"", "rotate=70", "flip=true rotate=200"}) {
    const Pixels disc = pixels_of(scene_with(fmt::format(
        "julia=0,0 center=0,0 span=3 size=60x60 palette=#808080 relief=1 light-angle=90 {}",
        turn)));
    CHECK(disc.at(3UL * (60 * 7 + 30)) > 0x80 + 20);
    CHECK(disc.at(3UL * (60 * 52 + 30)) < 0x80 - 20);
  }
}

TEST_CASE("every instruction set draws the looks alike") {
  for (const Look& look : looks()) {
    const Scene scene = fitted(fmt::format("size=40x30 max-iter=12 look={} aa=2", look.name));
    const Pixels expected = pixels_of(scene, Isa::scalar);
    for (const Isa isa : supported_isas()) {
      CAPTURE(look.name, isa_name(isa));
      CHECK(std::ranges::equal(pixels_of(scene, isa), expected,
                               [](int a, int b) { return std::abs(a - b) <= 1; }));
    }
  }
}

TEST_CASE("a fit between two others is a curve, and ends in them") {
  const Fit from = fitted("look=auto size=16x9").color.fit;
  const Fit to = fitted("look=auto size=16x9 center=0,1 span=1e-300").color.fit;
  CHECK(fit_between(from, to, 0) == from);
  CHECK(fit_between(from, to, 1) == to);
  for (const double share : {1e-9, 0.3, 0.999}) {
    const Fit fit = fit_between(from, to, share);
    CHECK_NOTHROW(check_fit(fit.stops));
    CHECK(fit.stops[0].count > from.stops[0].count);
    CHECK(fit.stops[0].count < to.stops[0].count);
  }
}

TEST_CASE("other flags override a look, which replaces a scene's own colours") {
  const Scene scene = scene_with("outline=0.2 aa=2 look=Auto palette=gold",
                                 scene_with("coloring=trap lighting=1 bailout=2"));
  CHECK(scene == scene_with("fit=auto aa=2 jitter=true palette=gold relief=0.5 outline=0.2 calm=1 "
                            "interior=auto"));
  CHECK(scene_with("look=none", scene) == Scene());
  CHECK(scene_with("look=auto", scene).color.palette.name == "gold");
  CHECK(scene_with("look=auto", scene_with("look=glow")) == scene_with("look=auto"));
  const std::string saved = to_toml(scene_with("zoom=9 light-angle=10"));
  CHECK(scene_from_toml(replace_all(saved, "[color]", "[color]\nlook = 'ink'")) ==
        scene_with("zoom=9 light-angle=10 look=ink"));
  CHECK(command_line("render", scene) ==
        "escapade render --look auto --aa 2 --palette gold --outline 0.2");
  for (const Look& look : looks()) {
    const Scene hybrid =
        scene_with(fmt::format("formula=mandelbrot formula=celtic look={} relief=0", look.name));
    Scene again;
    apply_settings(again, shortest_settings_of(hybrid));
    CHECK(again == hybrid);
  }
}

TEST_CASE("bad looks and fits are refused with a remedy") {
  for (const auto& [settings, message] :
       {std::pair("look=inc", "ink"), std::pair("fit=5", "100,900"),
        std::pair("fit=9,5", "must rise"), std::pair("fit=1@0,5", "every count"),
        std::pair("fit=1@0,5@nan", "nan"), std::pair("look=auto fit-distance=1", "outline-width"),
        std::pair("outline=2", "outline")}) {
    const char* bad = settings;
    CHECK_THAT(refusal([&] { scene_with(bad); }), ContainsSubstring(message));
  }
}

TEST_CASE("a version 4 scene file opens, and is what we write for a look") {
  const Scene scene = scene_with(
      "aa=adaptive jitter=true converge=1e-6 fit=10@0,25.5@0.4,900@1.2 fit-distance=0.01 "
      "interior=period relief=0.5 glow=0.25 outline=0.55 outline-width=2 outline-color=#102030 "
      "calm=1");
  CHECK(load_scene(fixture("scene-v4.toml")) == scene);
  CHECK(to_toml(scene) == read_file(fixture("scene-v4.toml")));
  for (const char* settings : {"coloring=steepness", "fit=auto", "outline=1"})
    CHECK_THAT(to_toml(scene_with(settings)), ContainsSubstring("version = 4"));
}

TEST_CASE("steepness is Kalles Fraktaler's measure of how fast the count changes") {
  // Its program takes 2√2 times the gradient, in a picture 640 pixels wide.
  const std::string view = "center=0.6,0.3 span=0.3 size=640x3 palette=#000,#fff blend=srgb ";
  const std::vector<double> n = field_of(scene_with(view + "field=smooth"));
  const Pixels drawn =
      pixels_of(scene_with(view + "coloring=steepness transfer=linear palette-density=2000"));
  for (const int k : {640 + 250, 640 + 400, 640 + 600}) {
    const double steepness =
        std::sqrt(2.0) * std::hypot(n[k + 1] - n[k - 1], n[k + 640] - n[k - 640]);
    CHECK(drawn[3UL * k] == Approx(steepness * 2000 / 1024 * 510).margin(1.5));
    CHECK(drawn[3UL * k] > 5);
  }
}

}  // namespace
}  // namespace esc::test
