// The kernels take quicker ways where many points go together: they test late, skip the test for
// glitches, and follow a statistic only near the end. A point on its own takes the plainest way.
#include <algorithm>
#include <array>
#include <cmath>

#include "kernel/dispatch.hpp"
#include "sample/prepare.hpp"
#include "support/catch.hpp"
#include "support/random_formula.hpp"
#include "support/samples.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

constexpr std::array kLooks{"", "lighting=1", "coloring=stripe", "coloring=trap",
                            "coloring=stripe lighting=1"};

/// Returns how many points lasted for a round or a leaf, and then escaped.
std::int64_t check_independence(std::string settings, std::mt19937& random) {
  constexpr int kPoints = 200;
  settings += fmt::format(" size=64x64 {}", kLooks.at(random() % kLooks.size()));
  if (random() % 3 == 0) settings += " shortcuts=false";
  const Isa isa = supported_isas().at(random() % supported_isas().size());
  CAPTURE(settings, isa_name(isa));
  const auto evaluator = prepare_evaluator(scene_with(settings), isa, {});
  const std::vector<Sample> together = samples_of(*evaluator, kPoints);
  CHECK(differences(together, samples_of(*evaluator, kPoints, 1)) == 0);
  return std::ranges::count_if(together, [](const Sample& sample) { return sample[0] > 40; });
}

TEST_CASE("a deep point's escape data does not depend on the points beside it",
          "[minutes-under-tsan]") {
  constexpr std::array kViews{"center=-0.743643887037151,0.13182590420533 span=2e-9 max-iter=1500",
                              "center=0,1 span=1e-40 max-iter=300",
                              "center=0,1 span=1e-100 max-iter=400",
                              "center=0,0 julia=0,1 span=1e-20 max-iter=300",
                              "formula=burning-ship center=-1.7621,-0.0281 span=1e-4 max-iter=400",
                              "formula=burning-ship center=-1.9,0 span=1e-25 max-iter=400",
                              "formula=burning-ship center=0,1 span=1e-30 max-iter=400",
                              "formula=tricorn center=-1.9,0 span=1e-25 max-iter=400",
                              "power=3 "
                              "center=0.340625019316606640194394244037830888977,1."
                              "271229878418706239135612991021064976728 span=1e-30 max-iter=300"};
  std::mt19937 random(2);
  std::int64_t lasting = 0;
  for (int round = 0; round < 4; ++round) {
    for (const std::string view : kViews)
      lasting += check_independence(view + " precision=deep", random);
  }
  CHECK(lasting > 4000);
  // Just beyond the cusp on the real axis, orbits creep for a hundred steps and more.
  lasting = 0;
  for (const char* family : {"mandelbrot", "burning-ship", "tricorn"}) {
    for (const int power : {2, 3, 4, 5, 6, 11}) {
      const double cusp = (power - 1) / std::pow(power, power / (power - 1.0));
      lasting += check_independence(
          fmt::format("formula={} power={} center={},1e-7 span=1e-6 max-iter=600 precision=deep",
                      family, power, cusp + 2e-4),
          random);
    }
  }
  CHECK(lasting > 3000);
}

TEST_CASE("nor does it in a formula that has no tuned kernel", "[minutes-under-tsan]") {
  constexpr std::array kViews{
      "formula=z^2+c formula=z*z+c start=0 center=0,1 span=1e-140 max-iter=500",
      "formula=buffalo formula=burning-ship center=-1.9,1e-402 span=1e-400 max-iter=2000",
      "formula=celtic center=-1.9,0 span=1e-25 max-iter=400",
      "formula=mandelbrot formula=burning-ship center=-1.7621,-0.0081 span=1e-3 max-iter=400",
      "formula=z^2+1*c center=0,1 span=1e-140 max-iter=500",
      "formula=z^2+1*c julia=0,1 center=0,0 span=1e-20 max-iter=300",
      "formula=phoenix center=0.5626,0 span=1e-3 max-iter=300",
      "formula=c*cos(z) center=1.06402029378,1.10772707936 span=1e-9 max-iter=300"};
  std::mt19937 random(4);
  std::int64_t lasting = 0;
  for (int round = 0; round < 2; ++round) {
    for (const std::string view : kViews)
      lasting += check_independence(view + " precision=deep", random);
  }
  CHECK(lasting > 1200);
}

TEST_CASE("a direct point's escape data does not depend on the points beside it",
          "[minutes-under-tsan]") {
  std::mt19937 random(3);
  std::int64_t lasting = 0;
  for (int trial = 0; trial < 40; ++trial) {
    std::string settings =
        "precision=f64 max-iter=300 formula=" + random_formula(random, trial % 3);
    if (trial % 5 == 0) settings += " formula=z^2-c*c+2c";
    lasting += check_independence(settings + " center=-0.6,0.2 span=0.8", random);
  }
  CHECK(lasting > 100);
}

}  // namespace
}  // namespace esc::test
