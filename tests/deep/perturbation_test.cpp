#include <algorithm>
#include <atomic>
#include <cmath>

#include "base/big_float.hpp"
#include "find/minibrot.hpp"
#include "render/renderer.hpp"
#include "sample/prepare.hpp"
#include "support/catch.hpp"
#include "support/drawing.hpp"
#include "support/exact_orbit.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

constexpr const char* kSeahorse =
    "center=-0.743643887037158704752191506114774,0.131825904205311970493132056385139";

/// Compares a small picture with MPFR, on every instruction set. A count may differ only where it
/// is chaotic: where MPFR's own changes within a millionth of the view.
void check_exact(const std::string& view) {
  INFO(view);
  const Scene scene = scene_with(view, scene_with("size=6x5 max-iter=20000 bailout=256"));
  const auto exact = [&](int k, double shift) {
    const int row = k / 6;
    return exact_sample(scene, k % 6 + shift, row).count;
  };
  Counts expected;
  for (int k = 0; k < 30; ++k) expected.push_back(exact(k, 0));
  CHECK(variety(expected) > 1);
  for (const Isa isa : supported_isas()) {
    INFO(isa_name(isa));
    const Counts counts = counts_of(scene, isa);
    CHECK(differences(counts, expected) <= 6);
    for (int k = 0; k < 30; ++k) {
      if (counts[k] != expected[k])
        CHECK(variety({exact(k, -6e-6), expected[k], exact(k, 6e-6)}) > 1);
    }
  }
}

TEST_CASE("counts are exact across every change of number type") {
  // Doubles end near 1e-12, plain differences near 1e-84, and their range at 1e-308.
  for (const int depth : {5,  10,  11,  12,  13,  15,  17,  30,  80,  83,  84, 85,
                          86, 150, 165, 170, 300, 305, 308, 310, 320, 325, 700})
    check_exact(fmt::format("center=0,1 span=3e-{} max-iter={}", depth, 100 + 3 * depth));
}

TEST_CASE("the set is self-similar beyond 1e-10000") {
  // The cycle of c = i has period 2 and multiplier 4 + 4i, whose eighth power is 2^20.
  const auto counts_after = [](std::int64_t turns) {
    return counts_of(scene_with("center=0,1 size=16x9 max-iter=30000 span=" +
                                to_decimal(FloatExp(1, -20 * turns))));
  };
  Counts expected = counts_after(4);
  for (std::int64_t& count : expected) count += std::int64_t{16} * 1700;
  CHECK(variety(expected) > 5);
  CHECK(counts_after(1704) == expected);
}

TEST_CASE("counts are exact on the real axis and at its tip") {
  for (const int depth : {10, 14, 40, 100, 200, 330, 620}) {
    for (const char* bailout : {"2", "256"})
      check_exact(fmt::format("center=-2,0 span=1e-{} bailout={} max-iter={}", depth, bailout,
                              50 + 2 * depth));
  }
  check_exact("center=-1.543689012692076361570855971801747986525,0 span=1e-30 max-iter=600");
}

TEST_CASE("counts are exact when the reference escapes early") {
  check_exact("center=-2.00000000000000000000000000000000000000001,0 span=1e-40 max-iter=300");
  check_exact("center=0.26,0 span=0.3 precision=deep max-iter=500");
  check_exact("center=3,3 span=12 precision=deep max-iter=500");
}

TEST_CASE("counts are exact at high powers, when the reference escapes early") {
  const Scene base = scene_with("span=1e-20 size=100x100 max-iter=1000");
  const Scene eighth =
      scene_with("power=8 center=0.9249025421707857292201,0.2664598321130291392258", base);
  const Scene sixteenth =
      scene_with("power=16 center=0.9326747847805108782125,0.1103893353070479686020", base);
  for (const Isa isa : supported_isas()) {
    CHECK(counts_of(eighth, isa)[65 * 100 + 33] == 35);
    CHECK(counts_of(sixteenth, isa)[36 * 100 + 17] == 36);
  }
  check_exact(
      "power=13 span=1e-28 max-iter=432 center="
      "0.37164792952488951164015214790055402022587574603519343,"
      "-0.74510467748713154857859436560953601559631617977847286");
  check_exact(
      "formula=burning-ship power=6 span=1e-21 max-iter=348 center="
      "0.1132304263394493124756255401857391716414687677,"
      "-1.0064213915274406272903913787869845137113969892");
}

TEST_CASE("counts are exact among spirals and minibrots") {
  check_exact(std::string(kSeahorse) + " span=1e-14");
  check_exact(std::string(kSeahorse) + " span=1e-24");
}

TEST_CASE("other families, powers and Julia sets are exact at depth") {
  for (const int depth : {20, 100, 330}) {
    const std::string span = fmt::format(" span=1.3e-{} max-iter={}", depth, 100 + 6 * depth);
    check_exact("formula=burning-ship center=-2,0 rotate=20" + span);
    check_exact("formula=tricorn center=-2,0" + span);
    check_exact("julia=0,1 center=0,0" + span);  // the critical point
    check_exact("julia=0,1 center=0,-1" + span);
    check_exact("julia=-2,0 center=2,0" + span);
    // 1 is a repelling fixed point of these, and 0 goes to c.
    check_exact("power=3 julia=0,0 center=1,0" + span);
    check_exact("power=7 formula=tricorn julia=0,0 center=1,0" + span);
  }
  for (const std::string formula : {"formula=burning-ship", "formula=tricorn"}) {
    const Nucleus near =
        find_minibrot(scene_with(formula + " center=-1.9408,-0.0002 span=1e-6"), {}).nucleus;
    check_exact(fmt::format("{} center={},{} span={} max-iter=3000 precision=deep", formula,
                            near.c.re, near.c.im, to_decimal(near.size * 50.0)));
  }
  // Tips, where 0 goes to c and then to the fixed point -c.
  check_exact(
      "power=4 center=-1.25992104989487316476721060727822835057025146470150798,0 span=1e-45 "
      "max-iter=300");
  check_exact(
      "power=3 "
      "center=0.340625019316606640194394244037830888977210102549,1."
      "271229878418706239135612991021064976728453146632 span=1e-40 max-iter=400");
}

TEST_CASE("skipping and tracking leave settled counts alone") {
  const Scene scene = scene_with(std::string(kSeahorse) + " span=1e-20 size=64x36 max-iter=20000");
  const Counts expected = counts_of(scene_with("shortcuts=false", scene));
  const Counts moved = counts_of(scene_with("shortcuts=false span=1.00001e-20", scene));
  CHECK(variety(expected) > 100);
  CHECK(differences(moved, expected) < 64 * 36 / 4);
  for (const char* settings :
       {"shortcuts=true", "coloring=distance", "coloring=stripe", "coloring=trap"}) {
    const Counts counts = counts_of(scene_with(settings, scene));
    int wrong = 0;
    for (std::size_t k = 0; k < counts.size(); ++k)
      wrong += moved[k] == expected[k] && counts[k] != expected[k] ? 1 : 0;
    INFO(settings);
    CHECK(wrong <= 4);
  }
}

TEST_CASE("no seam shows where doubles give way") {
  for (const std::string look :
       {"coloring=smooth", "coloring=distance", "coloring=stripe", "coloring=trap", "lighting=1"}) {
    for (const std::string view :
         {"center=0,1", "julia=0,1 center=0,1", "formula=tricorn center=-2,0",
          "formula=burning-ship center=0,-1"}) {
      INFO(look << " " << view);
      const Scene scene =
          scene_with(fmt::format("{} {} span=1e-9 size=40x30 max-iter=500", look, view));
      const auto doubles = pixels_of(scene_with("precision=f64", scene));
      const auto deep = pixels_of(scene_with("precision=deep", scene));
      int unlike = 0;
      for (std::size_t k = 0; k < deep.size(); ++k)
        unlike += std::abs(deep[k] - doubles[k]) > 2 ? 1 : 0;
      CHECK(unlike <= 18);
    }
  }
}

TEST_CASE("distances are the same in every number type") {
  // About its tip the set is a straight line, at any depth.
  for (const char* span : {"1e-8", "1e-30", "1e-200", "1e-900"}) {
    INFO(span);
    const auto distances = field_of(scene_with(
        fmt::format("center=-2,0 span={} size=21x1 field=distance max-iter=2000", span)));
    CHECK(distances[0] == Approx(20).epsilon(0.25));
    CHECK(distances[5] == Approx(10).epsilon(0.25));
  }
}

TEST_CASE("the inside of a minibrot does not cost the limit") {
  const Scene scene =
      scene_with(std::string(kSeahorse) + " span=1e-33 size=16x9 max-iter=1000000000000");
  CHECK(std::ranges::count(counts_of(scene), -1) == 144);
}

TEST_CASE("without shortcuts, a point inside the set runs to the limit") {
  const Scene scene = scene_with("center=-0.1,0.05 span=1e-20 size=8x8 max-iter=20000");
  for (const bool shortcuts : {true, false}) {
    const auto evaluator = prepare_evaluator(
        scene_with(fmt::format("shortcuts={}", shortcuts), scene), Isa::automatic, {});
    Points points;
    points.scatter(evaluator->plan().frame, 1, 20);
    EscapeBuffer samples;
    evaluator->evaluate(points, samples, {});
    CHECK(std::count(samples.count.data(), samples.count.data() + 20,
                     shortcuts ? kInterior : kUnresolved) == 20);
  }
}

TEST_CASE("a view too fine for the precision asked for is refused, with a span that works") {
  const std::string message = refusal([] {
    counts_of(scene_with("precision=f64 formula=sin(z)*c center=1,1 span=1e-20 size=8x8"));
  });
  const std::string lead = "the deepest span that works is ";
  REQUIRE(message.find(lead) != std::string::npos);
  const double span = std::stod(message.substr(message.find(lead) + lead.size()));
  CHECK(counts_of(scene_with(fmt::format(
                      "precision=f64 formula=sin(z)*c center=1,1 span={} size=8x8", span)))
            .size() == 64);
}

TEST_CASE("the reference orbit reports progress and can be cancelled") {
  std::atomic<bool> cancel = false;
  Control control;
  control.cancel = &cancel;
  control.on_progress = [&](const Progress& progress) {
    cancel = progress.stage == "reference orbit";
  };
  const Scene scene = scene_with("center=0,1 span=1e-5000 size=8x8 max-iter=100000000");
  CHECK_THROWS_AS(Renderer(scene, Isa::automatic, control), Cancelled);
}

}  // namespace
}  // namespace esc::test
