// Stretched pictures: their counts, their slopes on the screen, and the automatic choice.
#include <cmath>
#include <complex>
#include <random>

#include "base/cpu.hpp"
#include "sample/auto_stretch.hpp"
#include "scene/stretch.hpp"
#include "support/catch.hpp"
#include "support/drawing.hpp"
#include "support/exact_orbit.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

constexpr const char* kStreaks =
    "formula=burning-ship center=-0.50566994724865875,0.05913775065452375 zoom=1e12 max-iter=2000 ";

Stretch automatic(const std::string& settings, const Control& control = {}) {
  return resolve_stretch(scene_with(settings + " stretch=auto"), Isa::automatic, control)
      .view.stretch;
}

/// How much more often the smooth count stays level along one direction of the screen than along
/// another.
double streakiness(const Scene& scene) {
  const std::vector<double> smooth = field_of(scene_with("field=smooth size=96x96", scene));
  std::vector<double> steps;
  for (const auto& [right, down] :
       {std::pair(3, 0), {3, 1}, {2, 2}, {1, 3}, {0, 3}, {-1, 3}, {-2, 2}, {-3, 1}}) {
    double sum = 0;
    for (int k = 0; k < 92 * 96; ++k) {
      const double step = std::abs(smooth[k + 96 * down + right] - smooth[k]);
      if (k % 96 >= 3 && k % 96 < 93 && step < 1) sum += 1;
    }
    steps.push_back(sum);
  }
  return std::ranges::max(steps) / std::ranges::min(steps);
}

}  // namespace

TEST_CASE("stretched counts are those of a plain loop in MPFR, at any depth") {
  std::mt19937 random(14);
  for (const char* view :
       {"center=-0.75,0.1 zoom=30", "center=0,1 zoom=1e9", "center=0,1 zoom=1e40",
        "formula=burning-ship center=-2,0 zoom=1e320", "julia=0,1 center=0,1 zoom=1e11"}) {
    for (const double factor : {0.2, 7.0, 3000.0}) {
      Scene scene = scene_with(std::string(view) + " size=16x12 max-iter=1500 bailout=100");
      scene.view.stretch = {factor, static_cast<double>(random() % 360)};
      scene.view.rotate = static_cast<double>(random() % 360);
      scene.view.flip = random() % 2 == 0;
      const Counts counts = counts_of(scene);
      int wrong = 0;
      for (int k = 0; k < 16 * 12; k += 5) {
        const int row = k / 16;
        wrong += exact_sample(scene, k % 16, row).count != counts[k] ? 1 : 0;
      }
      CAPTURE(view, factor);
      CHECK(variety(counts) > 2);
      CHECK(wrong <= 1);
    }
  }
}

TEST_CASE(
    "a stretch of the plane and its opposite in the formula leave distances and light alone") {
  for (const auto& [view, stretch, c] :
       {std::tuple("rotate=0", "4", "(re(c)/4+4i*im(c))"),
        std::tuple("rotate=30 flip=true", "4,-30", "(re(c)/4+4i*im(c))"),
        std::tuple("rotate=-20", "2,65", "(1.25c-0.75i*conj(c))")}) {
    const Scene plain = scene_with(fmt::format(
        "formula=fold(z)^2+c start=0 center=0,0 span=4 size=60x40 max-iter=12 lighting=1 "
        "light-angle=20 coloring=distance field=distance {}",
        view));
    const Scene stretched =
        scene_with(fmt::format("formula=fold(z)^2+{} stretch={}", c, stretch), plain);
    const auto expected = field_of(plain);
    const auto found = field_of(stretched);
    int wrong = 0;
    for (std::size_t k = 0; k < found.size(); ++k) {
      wrong += !std::isnan(expected[k]) && found[k] != Approx(expected[k]).epsilon(1e-4) ? 1 : 0;
    }
    const auto pixels = pixels_of(plain);
    const auto lit = pixels_of(stretched);
    for (std::size_t k = 0; k < lit.size(); ++k) wrong += std::abs(lit[k] - pixels[k]) > 1 ? 1 : 0;
    CAPTURE(view);
    CHECK(wrong == 0);
  }
}

TEST_CASE("the automatic stretch undoes a skew that the formula was given") {
  for (const double factor : {1.5, 40.0, 20'000.0}) {
    for (const double angle : {0.0, 27.0, -70.0}) {
      const auto [xx, xy, yx, yy] = matrix_of({1 / factor, angle});
      const std::string settings = fmt::format(
          "formula=z^2+({})*re(c)+({})*im(c)+i*(({})*re(c)+({})*im(c))-0.75+0.2i start=0 "
          "center=0,0 zoom=10 max-iter=200",
          xx, xy, yx, yy);
      const Stretch found = automatic(settings);
      CAPTURE(factor, angle);
      CHECK(found.factor == Approx(factor).epsilon(1e-3));
      CHECK(std::abs(found.angle - angle) * factor * factor < 1);
    }
  }
}

TEST_CASE("the automatic stretch turns the Burning Ship's streaks into shapes") {
  const Scene scene = scene_with(std::string(kStreaks) + "zoom=1e13 rotate=-25 flip=true");
  Scene stretched = scene;
  stretched.view.stretch = automatic(std::string(kStreaks) + "zoom=1e13 rotate=-25 flip=true");
  CHECK(streakiness(scene) > 2);
  CHECK(streakiness(stretched) < 1.4);
}

TEST_CASE("the automatic stretch depends on the place alone") {
  const std::string streaks = kStreaks;
  const Stretch expected = automatic(streaks);
  CHECK(expected.factor > 5);
  CHECK(automatic(streaks + "size=7x900 aa=3 coloring=stripe flip=true") == expected);
  with_threads(1, [&] { CHECK(automatic(streaks) == expected); });
  CHECK(automatic(streaks + "rotate=10").angle == Approx(expected.angle - 10));
}

TEST_CASE("there is no automatic stretch where there is no skew, or nothing to see") {
  for (const char* settings : {"center=0,1 zoom=1e50", "formula=sin(z)*c", "formula=phoenix",
                               "formula=burning-ship julia=-0.5,-0.9"}) {
    CHECK(automatic(settings) == Stretch());
  }
  Listener listener;
  CHECK(automatic("formula=burning-ship center=0,0 zoom=100", listener.control) == Stretch());
  CHECK_THAT(listener.warnings, ContainsSubstring("no escaping point"));
}

}  // namespace esc::test
