// Deep views of formulas that have no tuned kernel. Most here are z² + c in disguise, so that the
// tuned kernel, which shares no step with them, can say what is right at any depth.
#include <algorithm>
#include <array>
#include <cmath>

#include "deep/general/general_references.hpp"
#include "deep/references.hpp"
#include "kernel/dispatch.hpp"
#include "sample/prepare.hpp"
#include "support/catch.hpp"
#include "support/random_formula.hpp"
#include "support/samples.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

constexpr int kPoints = 120;
constexpr const char* kHybrid = "formula=z^2+c formula=z*z+c formula=c+z^2 start=0";
/// With w = z - 1 it is w² + c, so its critical point comes from terms that cancel.
constexpr const char* kShifted = "formula=z^2-2z+2+c start=1";

struct Drawn {
  explicit Drawn(const Scene& scene, Isa isa = Isa::automatic, int points = kPoints)
      : evaluator(prepare_evaluator(scene, isa, {})), samples(samples_of(*evaluator, points)) {}

  [[nodiscard]] std::int64_t count_if(bool (*test)(double count)) const {
    return std::ranges::count_if(samples, [&](const Sample& sample) { return test(sample[0]); });
  }

  std::shared_ptr<const Evaluator> evaluator;
  std::vector<Sample> samples;
};

bool escapes(double count) { return count >= 0; }

int disagreements(const Drawn& a, const Drawn& b) {
  return test::disagreements(a.samples, b.samples);
}

TEST_CASE("any formula rebases at its critical points, within and beyond the range of doubles") {
  const Scene view = beside_minibrot(GENERATE("1e-12", "1e-200"));
  for (const Isa isa : supported_isas()) {
    const Scene scene = scene_with("lighting=1", view);
    const Drawn tuned(scene, isa);
    REQUIRE(tuned.count_if(escapes) > kPoints / 2);
    REQUIRE(tuned.count_if(escapes) < kPoints);
    for (const char* formula : {kHybrid, kShifted}) {
      CAPTURE(view.view.span.value(), isa_name(isa), formula);
      const Drawn general(scene_with(formula, scene), isa);
      CHECK(disagreements(tuned, general) <= 1);
      CHECK(general.evaluator->lost_points() == 0);
    }
  }
}

TEST_CASE("points that no reference can serve are iterated in full precision") {
  const Scene view =
      scene_with(GENERATE("coloring=stripe lighting=1", "coloring=trap"), beside_minibrot("1e-10"));
  // A step that depends on n can't change to another reference.
  const Drawn slow(scene_with("formula=z^2+c+0*n start=0", view));
  CHECK(slow.evaluator->lost_points() > kPoints / 20);
  CHECK(disagreements(Drawn(view), slow) <= 2);
}

TEST_CASE("in full precision too, a slope survives a step that lands just short of overflow") {
  const Scene view = scene_with("lighting=1 bailout=inf", beside_minibrot("1e-10"));
  const Drawn slow(scene_with("formula=z^2+c+0*n start=0", view), Isa::automatic, 3000);
  CHECK(slow.evaluator->lost_points() > 200);
  CHECK(disagreements(Drawn(view, Isa::automatic, 3000), slow) <= 1);
}

TEST_CASE("a critical point may be so flat that the bends cancel too") {
  const Scene view = beside_minibrot(
      "1e-28",
      "power=3 "
      "center=0.340625019316606640194394244037830888977,1.271229878418706239135612991021064976728");
  const Drawn tuned(view);
  REQUIRE(tuned.count_if(escapes) > kPoints / 2);
  for (const std::string formula : {"formula=z^3-3z^2+3z+c start=1", "formula=(z-1)^3+1+c start=1",
                                    "formula=(z-0.3)^3+c+0.3 start=0.3"}) {
    INFO(formula);
    CHECK(disagreements(tuned, Drawn(scene_with(formula, view))) <= 1);
  }
}

TEST_CASE("a view may be centred where its formula is 0 / 0") {
  for (const std::string view : {"center=0,0 span=1e-30", "center=1e-34,0 span=1e-30",
                                 "center=0,0 span=1e-70", "center=1e-31,1e-31 span=1e-30"}) {
    INFO(view);
    const Scene scene = scene_with(view + " julia=4,2 size=64x64 max-iter=700");
    const Drawn harmless(scene_with("formula=2c*sin(z/2)*(sin(z/2)/z)", scene));
    REQUIRE(harmless.count_if([](double count) { return count > 80; }) > kPoints / 2);
    CHECK(disagreements(harmless, Drawn(scene_with("formula=c*(1-cos(z))/z", scene))) <= 1);
  }
}

TEST_CASE("points rebase where exp has all but vanished") {
  const std::string view =
      "center=1.93347038761255,1.91980475588805 span=1e-13 size=64x64 max-iter=900 bailout=300 "
      "lighting=1 ";
  const Drawn quick(scene_with(view + "formula=exp(z)+c"));
  const Drawn slow(scene_with(view + "formula=exp(z)+c+0*n"));
  CHECK(quick.evaluator->lost_points() == 0);
  CHECK(slow.evaluator->lost_points() > 3);
  CHECK(disagreements(quick, slow) <= 1);
}

TEST_CASE("any formula finds its interior, and skips to any limit") {
  Scene view = beside_minibrot("1e-30");
  view.fractal.max_iter = std::int64_t{1} << 50;
  const auto is_interior = [](double count) { return count == kInterior; };
  const std::int64_t inside = Drawn(view).count_if(is_interior);
  REQUIRE(inside > 0);
  for (const char* formula : {kHybrid, kShifted})
    CHECK(Drawn(scene_with(formula, view)).count_if(is_interior) == inside);

  for (const char* formula :
       {"celtic", "phoenix", "c*cos(z)", "z^2.5+c", "z^2/(1+z)+c", "c", "z-(z^3-1)/(3z^2)",
        "z-(z^3-0.3)/(3z^2)", "fold(z)^3+c formula=z^2+c"}) {
    INFO(formula);
    const Drawn flat(scene_with(fmt::format(
        "formula={} center=0.1,0.05 span=1e-400 size=64x64 max-iter=1000000000000", formula)));
    CHECK(flat.count_if(is_interior) == kPoints);
  }
}

TEST_CASE("a hybrid is right where its reference runs along a fold") {
  for (const std::string place : {"center=-2,0", "center=-2,3e-402", "center=-2,-2e-401"}) {
    const Scene scene =
        scene_with(place + " span=1e-400 size=64x64 max-iter=1000 lighting=1 formula=burning-ship");
    INFO(place);
    const Drawn tuned(scene);
    REQUIRE(tuned.count_if(escapes) == kPoints);
    CHECK(disagreements(
              tuned, Drawn(scene_with("formula=burning-ship formula=burning-ship", scene))) == 0);
  }
}

TEST_CASE("a skip tree serves formulas of every kind") {
  for (const char* formula :
       {"z^2+c formula=z*z+c", "z^2+c+0*zprev", "z^2+1*c", "z^2+c+0*exp(z)"}) {
    INFO(formula);
    const Drawn drawn(scene_with(fmt::format(
        "formula={} start=0 center=0,1 span=1e-300 size=64x64 max-iter=2000", formula)));
    const GeneralOrbit& orbit = drawn.evaluator->references()->general()->orbits.front();
    // The samples are 2^-996 from the centre, and drift apart by 1.25 bits in a step.
    const auto skips_far = [](const GeneralNode& node) {
      return node.end - node.begin > 100 && node.dc_limit > -990;
    };
    CHECK(std::ranges::any_of(orbit.nodes, skips_far));
    CHECK(drawn.count_if(escapes) == kPoints);
  }
}

TEST_CASE("any formula is right in Julia sets, on the bailout circle and at any bailout") {
  for (const std::string view :
       {"julia=0,1 center=0,0 span=1e-20", "julia=0,1 center=0,0 span=1e-7",
        "julia=0,1 center=0,-1 span=1e-330", "center=-2,0 bailout=2 span=1e-40",
        "center=0,1 span=1e-30 bailout=1e100", "center=0,1 span=1e-30 bailout=1e200",
        "center=0,1 span=1e-30 bailout=0.5"}) {
    const Scene scene = scene_with(view + " size=64x64 max-iter=2000 lighting=1");
    const Drawn tuned(scene);
    for (const std::string formula : {"formula=z^2+c formula=z*z+c", "formula=z^2+1*c"}) {
      CAPTURE(view, formula);
      CHECK(disagreements(tuned, Drawn(scene_with(formula + (scene.fractal.julia ? "" : " start=0"),
                                                  scene))) <= 1);
    }
  }
}

TEST_CASE("in a shallow view, the deep path gives the escape data of doubles",
          "[minutes-under-tsan]") {
  constexpr std::array kLooks{"lighting=1", "coloring=stripe", "coloring=trap lighting=1"};
  constexpr std::array kPlanes{"", "start=0", "julia=-0.4,0.6", "start=c/2 formula=celtic",
                               "stretch=3,20"};
  std::mt19937 random(5);
  std::int64_t escaping = 0;
  for (int trial = 0; trial < 30; ++trial) {
    const std::string formula = random_formula(random, trial % 4);
    const std::string settings =
        fmt::format("formula={} {} {} center=-0.5,0.5 span=0.7 size=64x64 max-iter=30", formula,
                    kLooks.at(trial % kLooks.size()), kPlanes.at(trial % kPlanes.size()));
    const Isa isa = supported_isas().at(random() % supported_isas().size());
    CAPTURE(settings, isa_name(isa));
    const Drawn direct(scene_with(settings + " precision=f64"), isa);
    CHECK(disagreements(direct, Drawn(scene_with(settings + " precision=deep"), isa)) <= 1);
    escaping += direct.count_if(escapes);
  }
  CHECK(escaping > 10 * kPoints);
}

TEST_CASE("an orbit that starts at 0 has a slope, though a power or a modulus has none there") {
  for (const std::string formula : {"z^2.5+c", "z*abs(z)+c"}) {
    const Drawn drawn(
        scene_with("start=0 center=1,1 span=0.1 size=64x64 lighting=1 formula=" + formula));
    CHECK(std::hypot(drawn.samples[0][2], drawn.samples[0][3]) < 0.01);
  }
}

}  // namespace
}  // namespace esc::test
