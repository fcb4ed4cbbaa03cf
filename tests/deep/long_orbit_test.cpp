// Orbits that close at a nucleus beside the centre, and are kept as blocks and waypoints.
#include <algorithm>

#include "deep/general/general_references.hpp"
#include "deep/reference_cache.hpp"
#include "deep/tuned/big_orbit.hpp"
#include "kernel/dispatch.hpp"
#include "sample/prepare.hpp"
#include "support/catch.hpp"
#include "support/samples.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

std::shared_ptr<const Evaluator> with_long_orbit(const Scene& scene, Isa isa = Isa::automatic) {
  ReferenceCache cache({.layout = kTinyLayout});
  return prepare_evaluator(scene, isa, {}, &cache);
}

TEST_CASE("one period serves a view that has a nucleus anywhere in or near it") {
  const Scene mandelbrot = beside_minibrot("1e-30");
  const std::int64_t period = mandelbrot.fractal.max_iter.value_or(0) / 40;
  REQUIRE(period >= 64);
  // The minibrot is 1.6 of its sizes from the centre, and the view's radius is 4.2 or 0.7 of them.
  const Scene beyond_edge = scene_with(
      "span=" + to_decimal(parse_float_exp(mandelbrot.view.span.value_or("")) / 6, 3), mandelbrot);
  for (const Scene& place : {mandelbrot, beyond_edge}) {
    for (const char* formula : {"formula=mandelbrot", "formula=z^2+c formula=z*z+c formula=c+z^2",
                                "formula=z^2-2z+2+c start=1"}) {
      CAPTURE(formula, place.view.span.value_or(""));
      const Scene scene = scene_with(formula, place);
      const auto closed = with_long_orbit(scene);
      const auto whole = prepare_evaluator(scene, Isa::automatic, {});
      CHECK(closed->references()->center_length() <= period + 1);
      CHECK(whole->references()->center_length() > period + 5);
      CHECK(disagreements(samples_of(*closed, 200), samples_of(*whole, 200)) <= 2);
    }
  }
}

TEST_CASE("a long orbit gives the escape data of a short one, in every colouring") {
  const std::vector<Scene> places{
      beside_minibrot("1e-30"),
      beside_minibrot("1e-200"),
      scene_with("power=3 span=1.578e-30 max-iter=20000 center="
                 "0.216892652209641109939026497407587412127790890404333282122834,"
                 "0.734813741912599216653416840946179587684620931748610083828036"),
      scene_with("center=0,1 span=1e-400 max-iter=3000"),
      scene_with("center=-2,0 span=1e-100 bailout=2 max-iter=900"),
      scene_with("formula=burning-ship center=-2,0 rotate=20 span=1e-320 max-iter=900"),
      scene_with("formula=tricorn center=-2,0 span=1e-150 max-iter=900"),
      scene_with("julia=0,1 center=0,0 span=1e-60 max-iter=900")};
  for (const Scene& place : places) {
    for (const char* look : {"coloring=distance", "coloring=stripe", "shortcuts=false"}) {
      const Scene scene = scene_with(fmt::format("size=64x64 {}", look), place);
      const auto expected = samples_of(*prepare_evaluator(scene, Isa::automatic, {}), 100);
      for (const Isa isa : supported_isas()) {
        CAPTURE(&place - places.data(), look, isa_name(isa));
        const auto evaluator = with_long_orbit(scene, isa);
        CHECK(evaluator->references()->critical().open_block != nullptr);
        CHECK(disagreements(samples_of(*evaluator, 100), expected) <= 2);
      }
    }
  }
}

TEST_CASE("so does a long orbit of any formula") {
  const Scene minibrot = beside_minibrot("1e-100");
  const Scene spiral = scene_with("center=0,1 span=1e-330 max-iter=3000");
  for (const auto& [formula, place] :
       {std::pair("formula=z^2+c formula=z*z+c formula=c+z^2", minibrot),
        std::pair("formula=z^2-2z+2+c start=1", minibrot),
        std::pair("formula=z^2+c+0*zprev", spiral), std::pair("formula=z^2+c+0*n", spiral),
        std::pair("formula=z^2+c formula=fold(z)^2+c center=-2,0 rotate=20", spiral),
        std::pair("formula=z^2+c formula=z*z+c julia=0,1 center=0,-1", spiral)}) {
    for (const char* look : {"coloring=distance", "coloring=stripe", "shortcuts=false"}) {
      const Scene scene = scene_with(fmt::format("{} size=64x64 {}", formula, look), place);
      const auto expected = samples_of(*prepare_evaluator(scene, Isa::automatic, {}), 60);
      for (const Isa isa : supported_isas()) {
        CAPTURE(formula, look, isa_name(isa));
        const auto evaluator = with_long_orbit(scene, isa);
        const GeneralReferences& references = *evaluator->references()->general();
        CHECK(references.orbits[references.first_orbit].blocks != nullptr);
        CHECK(disagreements(samples_of(*evaluator, 60), expected) <= 1);
        CHECK(evaluator->lost_points() <= 1);
      }
    }
  }
}

TEST_CASE("the values that come back from waypoints are right to the last bit or two") {
  for (const Scene& scene :
       {beside_minibrot("1e-200"), scene_with("center=-1.9,0 span=1e-900 max-iter=3000"),
        scene_with("formula=burning-ship center=-1.9,1e-700 span=1e-900 max-iter=3000")}) {
    const auto evaluator = with_long_orbit(scene);
    const DeepView& view = evaluator->references()->view();
    const ReferenceView orbit = evaluator->references()->center();
    REQUIRE(orbit.last > 5);
    BigOrbit exact(view.dynamics, BigComplex(64), {view.center.re, view.center.im, 8192});
    double worst = 0;
    // In the last block the samples, and with them the orbit's errors, are as large as the values.
    for (int index = 0; index + 1 < orbit.last; ++index) {
      const ReferenceView block = orbit.open_block(orbit.owner, index);
      CHECK(block.first_step == orbit.steps[index]);
      for (int k = 1; k <= block.last; ++k) {
        exact.step(8192);
        const WidePoint z = exact.value();
        const WidePoint error = WidePoint{block.points[k].x, block.points[k].y} - z;
        if (z.exponent() > -900) worst = std::max(worst, std::exp2(error.log2() - z.log2()));
      }
    }
    CHECK(worst < 0x1p-50);
  }
}

TEST_CASE("an orbit of millions of steps is kept in little memory", "[minutes-if-sanitized]") {
  // Beside the cardioid's cusp, an orbit takes π / √ε steps to escape.
  const Scene scene = scene_with("center=0.2500000000001,0 span=1e-60 size=4x4 max-iter=20000000");
  // Its values alone would take 160 MB.
  ReferenceCache cache({.memory = 100'000'000});
  const auto evaluator = prepare_evaluator(scene, Isa::automatic, {}, &cache);
  for (const Sample& sample : samples_of(*evaluator, 4))
    CHECK(std::abs(sample[0] - 3.14159265358979 / std::sqrt(1e-13)) < 8);
}

TEST_CASE("an orbit that would outgrow the memory is refused, with a remedy") {
  for (const char* formula : {"mandelbrot", "z^2+c formula=z*z+c"}) {
    ReferenceCache cache({.memory = 500'000});
    const Scene scene = scene_with(
        fmt::format("formula={} center=0.25,0 span=1e-60 size=4x4 max-iter=1e12", formula));
    CHECK_THAT(refusal([&] { prepare_evaluator(scene, Isa::automatic, {}, &cache); }),
               ContainsSubstring("500 kB of memory") && ContainsSubstring("lower --max-iter"));
  }
}

}  // namespace
}  // namespace esc::test
