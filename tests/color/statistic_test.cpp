// `stripe` and `trap` follow only an orbit's last steps. Here they meet loops that follow them all.
#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>

#include "kernel/dispatch.hpp"
#include "sample/prepare.hpp"
#include "support/catch.hpp"
#include "support/drawing.hpp"
#include "support/samples.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

using C = std::complex<long double>;

struct Orbit {
  std::string settings;
  std::function<C(C z, C c)> step;
};

double whole_statistic(const Orbit& orbit, C c, bool is_stripe) {
  long double value = is_stripe ? 0 : 1;
  for (C z = c;; z = orbit.step(z, c)) {
    value = is_stripe ? 0.92L * value + 0.08L * std::sin(5 * arg(z))
                      : std::min({std::abs(z.real()), std::abs(z.imag()), 1.08L * value + 0.0005L});
    if (norm(z) > 256 * 256) return static_cast<double>(value);
  }
}

TEST_CASE("a statistic from the last steps is that of the whole orbit") {
  // Beyond a cusp, orbits take hundreds of steps and are not chaotic.
  const auto square = [](C z, C c) { return z * z + c; };
  const std::vector<Orbit> orbits{
      {"center=0.2502,0", square},
      {"center=0.2502,0 precision=deep", square},
      {"center=0.2502,0 formula=tricorn precision=deep", [](C z, C c) { return conj(z * z) + c; }},
      {"center=0.38503,0 power=3", [](C z, C c) { return z * z * z + c; }},
      {"center=-0.2502,0 formula=-z^2+c", [](C z, C c) { return c - z * z; }}};
  constexpr int kPoints = 150;
  for (const Orbit& orbit : orbits) {
    for (const std::string coloring : {"stripe", "trap"}) {
      const Scene scene =
          scene_with(orbit.settings + " span=1e-4 size=5000x2 max-iter=2000 coloring=" + coloring);
      Points points;
      points.scatter(frame_of(scene), 1, kPoints);
      for (const Isa isa : supported_isas()) {
        CAPTURE(orbit.settings, coloring, isa_name(isa));
        const auto evaluator = prepare_evaluator(scene, isa, {});
        const std::vector<Sample> samples = samples_of(*evaluator, kPoints);
        double worst = 0;
        for (int k = 0; k < kPoints; ++k) {
          REQUIRE(samples[k][0] > kStatisticWindow);
          const C c =
              C(evaluator->plan().center) +
              C(points.x[k], points.y[k]) * std::ldexp(1.0L, static_cast<int>(points.exponent));
          const double expected = whole_statistic(orbit, c, coloring == "stripe");
          worst = std::max(worst, std::abs(samples[k][4] - expected));
        }
        CHECK(worst < 3e-5);
      }
    }
  }
}

TEST_CASE("a statistic follows the orbit that was counted, however its power is typed") {
  // In the Ship's dust, any other rounding soon gives another orbit.
  for (const auto& [typed, named] :
       {std::pair{"fold(z)*fold(z)*fold(z)*fold(z)+c", "formula=burning-ship power=4"},
        {"(fold(z)^2)^3+c", "formula=burning-ship power=6"}}) {
    const Scene view = scene_with("center=0,0 span=2.5 size=150x100 max-iter=1000 coloring=stripe");
    CAPTURE(typed);
    CHECK((pixels_of(scene_with(fmt::format("formula={} start=0", typed), view)) ==
           pixels_of(scene_with(named, view))));
  }
}

TEST_CASE("skipping leaves a deep statistic's picture within two levels",
          "[minutes-if-sanitized]") {
  for (const std::string view : {"center=0,1 span=1e-200",
                                 "center=-0.743643887037158704752191506114774,0."
                                 "131825904205311970493132056385139 span=1e-20",
                                 "formula=burning-ship center=-2,0 rotate=20 span=1e-100"}) {
    for (const std::string coloring : {"stripe", "trap"}) {
      CAPTURE(view, coloring);
      const Scene scene =
          scene_with("size=48x27 max-iter=20000 coloring=" + coloring, scene_with(view));
      const auto skipping = pixels_of(scene);
      const auto stepping = pixels_of(scene_with("shortcuts=false", scene));
      int far = 0;
      for (std::size_t k = 0; k < skipping.size(); ++k)
        far += std::abs(skipping[k] - stepping[k]) > 2 ? 1 : 0;
      CHECK(far <= 20);  // of 3,888; rounding alone decides about a dozen in the second view
      CHECK(variety({skipping.begin(), skipping.end()}) > 30);
    }
  }
}

}  // namespace
}  // namespace esc::test
