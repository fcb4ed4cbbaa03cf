// Powers and bailouts at which a step leaves the range of floats or of doubles.
#include <algorithm>
#include <cfloat>
#include <cmath>

#include "base/error.hpp"
#include "render/renderer.hpp"
#include "support/catch.hpp"
#include "support/drawing.hpp"
#include "support/exact_orbit.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

/// Of the channel values, the share that differs by more than `levels`.
double share_unlike(const Scene& a, const Scene& b, int levels) {
  const auto first = pixels_of(a);
  const auto second = pixels_of(b);
  double unlike = 0;
  for (std::size_t k = 0; k < first.size(); ++k)
    unlike += std::abs(first[k] - second[k]) > levels ? 1 : 0;
  return unlike / static_cast<double>(first.size());
}

/// Compares a drawing of `scene`, with the further `settings`, with MPFR's of `scene`.
void check_fields(const Scene& scene, const std::string& settings, bool with_distance) {
  const auto width = static_cast<std::size_t>(scene.image.width);
  const Scene drawn = scene_with(settings, scene);
  std::vector<ExactSample> exact;
  for (std::size_t k = 0; k < width * scene.image.height; ++k) {
    const std::size_t row = k / width;
    exact.push_back(exact_sample(scene, static_cast<double>(k % width), static_cast<double>(row)));
  }
  for (const Isa isa : supported_isas()) {
    const auto smooth = field_of(scene_with("field=smooth", drawn), isa);
    const auto distance = field_of(scene_with("field=distance", drawn), isa);
    int compared = 0;
    int wrong = 0;
    for (std::size_t k = 0; k < exact.size(); ++k) {
      if (exact[k].count < 0 || exact[k].sensitivity > 10) continue;
      ++compared;
      const bool near = !with_distance || std::abs(distance[k] / exact[k].distance - 1) < 1e-3;
      wrong += near && std::abs(smooth[k] - exact[k].smooth) < 1e-3 ? 0 : 1;
    }
    CAPTURE(isa_name(isa));
    CHECK(compared > 30);
    CHECK(wrong == 0);
  }
}

TEST_CASE("smooth counts and distances are exact at large powers and bailouts") {
  for (const std::string fractal :
       {"power=100", "power=200", "power=1024", "bailout=1e12", "bailout=1e200",
        "power=4 bailout=1e100", "formula=burning-ship power=9 bailout=1e300",
        "formula=tricorn power=40 bailout=1e10", "julia=0.4,0.6 power=3 bailout=1e160"}) {
    for (const std::string engine : {"precision=f32", "precision=f64", "precision=deep"}) {
      CAPTURE(fractal, engine);
      const Scene base = scene_with("size=12x9 center=0.01,0.02 span=3.1 max-iter=40 bailout=256");
      check_fields(scene_with(fractal, base), engine, true);
    }
  }
}

TEST_CASE("a typed formula has the smooth counts and distances of the named one there") {
  const Scene base = scene_with("size=12x9 center=0.01,0.02 span=3.1 max-iter=40");
  for (const auto& [power, bailout] :
       {std::pair{2, "1e200"}, {2, "inf"}, {4, "1e100"}, {100, "256"}, {200, "256"}}) {
    CAPTURE(power, bailout);
    check_fields(scene_with(fmt::format("power={} bailout={}", power, bailout), base),
                 fmt::format("formula=z^{}+1*c power=2 start=0", power), true);
  }
}

TEST_CASE("floats, where they are chosen, give the colours of doubles") {
  for (const std::string fractal : {"power=100", "bailout=1e12 max-iter=60"}) {
    CAPTURE(fractal);
    const Scene scene = scene_with(fractal + " size=96x54");
    CHECK(share_unlike(scene_with("precision=f32", scene), scene_with("precision=f64", scene), 1) <
          0.005);
  }
}

TEST_CASE("distances do not depend on a large bailout") {
  for (const std::string fractal :
       {"power=2", "power=4", "power=2.5", "formula=burning-ship", "formula=z^3-z+c"}) {
    const Scene scene = scene_with(fractal + " size=64x36 max-iter=300 field=distance");
    const auto expected = field_of(scene_with("bailout=1e10", scene));
    for (const std::string bailout : {"1e100", "1e300", "inf"}) {
      const auto found = field_of(scene_with("bailout=" + bailout, scene));
      int alike = 0;
      int outside = 0;
      for (std::size_t k = 0; k < found.size(); ++k) {
        if (!(expected[k] > 1e-6)) continue;
        ++outside;
        alike += std::abs(found[k] / expected[k] - 1) < 1e-3 ? 1 : 0;
      }
      CAPTURE(fractal, bailout);
      CHECK(outside > 1000);
      CHECK(alike == outside);
    }
  }
  const Scene scene = scene_with("size=64x36 max-iter=300 coloring=distance");
  CHECK(share_unlike(scene_with("bailout=inf", scene), scene_with("bailout=1e10", scene), 1) <
        0.005);
}

TEST_CASE("a step that lands just short of overflow leaves no speck") {
  // Its modulus or its derivative may overflow all the same, at a few samples in a thousand.
  const Scene base = scene_with("size=160x120 max-iter=60");
  for (const auto& [fractal, degree] : {std::pair{"power=2", 2.0},
                                        {"power=3", 3},
                                        {"power=2.5", 2.5},
                                        {"formula=burning-ship", 2},
                                        {"formula=z^2+z/4+c", 2},
                                        {"formula=z^2+z/4+c precision=deep", 2},
                                        {"formula=conj(z)^3+z/4+c precision=deep", 3}}) {
    const Scene scene = scene_with(fractal, base);
    const auto field = [&](const char* settings) { return field_of(scene_with(settings, scene)); };
    const auto smooth = field("field=smooth bailout=inf");
    const auto distance = field("field=distance bailout=inf");
    const auto nearer_smooth = field("field=smooth bailout=1e100");
    const auto nearer_distance = field("field=distance bailout=1e100");
    const double further_steps = std::log(std::log10(DBL_MAX) / 100) / std::log(degree);
    int compared = 0;
    int wrong_counts = 0;
    int wrong_distances = 0;
    for (std::size_t k = 0; k < smooth.size(); ++k) {
      const bool has_distance = distance[k] > 0 || nearer_distance[k] > 1e-3;
      if (!has_distance || nearer_smooth[k] > 50) continue;
      ++compared;
      wrong_counts += std::abs(smooth[k] - nearer_smooth[k] - further_steps) < 2e-3 ? 0 : 1;
      wrong_distances += std::abs(distance[k] / nearer_distance[k] - 1) < 1e-3 ? 0 : 1;
    }
    CAPTURE(fractal);
    CHECK(compared > 10000);
    CHECK(wrong_counts == 0);
    CHECK(wrong_distances == 0);
  }
}

TEST_CASE("a sample on a pole is at no distance from the set") {
  for (const std::string fractal :
       {"power=-2", "formula=1/z^2+c julia=0.4,0.6", "formula=z^2+c+atan(c) julia=0,1",
        "formula=z^3+1/z julia=0,1", "formula=log(z)+c julia=0,1"}) {
    const Scene scene = scene_with(fractal + " center=0,0 size=3x3 max-iter=100 field=distance");
    for (const Isa isa : supported_isas()) {
      CAPTURE(fractal, isa_name(isa));
      CHECK(field_of(scene, isa).at(4) < 1e-12);
    }
  }
}

TEST_CASE("smooth counts keep their fractions where growth has no degree") {
  for (const std::string bailout : {"1e200", "inf"}) {
    const auto values = field_of(
        scene_with("formula=exp(z)+c size=32x18 max-iter=50 field=smooth bailout=" + bailout));
    CHECK(std::ranges::count_if(values,
                                [](double n) { return std::abs(n - std::round(n)) > 1e-3; }) > 30);
  }
}

TEST_CASE("stripes and traps follow the last steps that doubles could take") {
  // The factor keeps the formula from the kernels that stop early.
  for (const std::string coloring : {"stripe", "trap"}) {
    const Scene named = scene_with(
        "size=64x36 center=0,0.01 span=4 max-iter=60 bailout=1e100 "
        "power=3 coloring=" +
        coloring);
    CAPTURE(coloring);
    CHECK(share_unlike(named, scene_with("formula=z^3+1*c power=2", named), 2) < 0.005);
  }
}

}  // namespace
}  // namespace esc::test
