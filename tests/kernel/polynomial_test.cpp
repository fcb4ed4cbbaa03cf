#include <array>
#include <random>

#include "base/error.hpp"
#include "render/renderer.hpp"
#include "support/catch.hpp"
#include "support/plain_loops.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

constexpr std::array kViews{
    "center=-0.75,0 span=3.5 max-iter=1000",
    "center=-0.743643887037151,0.131825904205330 span=2e-4 max-iter=5000",
    "center=-1.7549,0 span=0.05 max-iter=2000",
    "center=0.25,0 span=0.01 max-iter=3000",
    "julia=-0.12,0.74 span=3 max-iter=1000",
    "formula=burning-ship center=-1.76,-0.03 span=0.1 max-iter=500",
    "formula=tricorn span=4 max-iter=500",
    "power=5 span=3 max-iter=500",
};

/// Odd sizes, limits about the ends of rounds, bailouts small and huge, constants outside the set.
std::string random_view(std::mt19937& random) {
  const auto pick = [&](auto... choices) {
    return std::array{choices...}.at(random() % sizeof...(choices));
  };
  std::uniform_real_distribution<double> place(-1.3, 1.3);
  const double x = place(random);
  const double y = place(random);
  std::string text = fmt::format("center={},{}", x, y);
  text += pick(" size=1x1", " size=1x9", " size=7x1", " size=33x17", " size=61x35");
  text += pick(" span=0.3", " span=4", " span=4", " span=20");
  text += fmt::format(" max-iter={}", pick(1, 2, 3, 12, 13, 14, 25, 49, 257, 1700));
  text +=
      fmt::format(" bailout={}", pick("0.5", "1", "1.9", "2", "2", "2.5", "256", "1e6", "1e17"));
  text += pick("", "", "", " julia=-0.8,0.156", " julia=0,0", " julia=-3,0", " julia=2,2",
               " julia=-6,0");
  return text + " shortcuts=false";
}

TEST_CASE("pixels lie where the conventions put them") {
  const auto points = points_of(scene_with("center=1,-2 span=8 size=4x2"));
  CHECK(points.front() == std::complex(-2.0, -1.0));
  CHECK(points.back() == std::complex(4.0, -3.0));
  // c = -1, 0, 1, 2 and 3. From 0, c = 1 goes through 1 and 2 to 5.
  CHECK(counts_of(scene_with("center=1,0 span=5 size=5x1 bailout=2 max-iter=3")) ==
        Counts{-1, -1, 3, 2, 1});
  CHECK(counts_of(scene_with("julia=0,0 center=2,0 span=3 size=3x1 bailout=2 max-iter=9")) ==
        Counts{-1, 1, 0});
  // The squares of 2 overflow at 2^(2^10).
  CHECK(counts_of(scene_with("julia=0,0 center=2,0 span=1 size=1x1 bailout=inf max-iter=99")) ==
        Counts{10});
}

TEST_CASE("every instruction set gives a plain loop's counts") {
  std::mt19937 random(1);
  for (int trial = 0; trial < 300; ++trial) {
    const std::string view = random_view(random);
    const Scene scene = scene_with(view + " precision=f64");
    for (const Isa isa : supported_isas()) {
      INFO(view << " on " << isa_name(isa));
      REQUIRE(differences(counts_of(scene, isa), plain_counts(scene, has_fma(isa))) == 0);
    }
  }
}

TEST_CASE("floats give a plain loop's counts") {
  for (const std::string view : {kViews[0], kViews[2], kViews[4]}) {
    const Scene scene = scene_with(view + " size=97x51 bailout=2 precision=f32 shortcuts=false");
    for (const Isa isa : supported_isas()) {
      INFO(view << " on " << isa_name(isa));
      CHECK(differences(counts_of(scene, isa), plain_counts(scene, has_fma(isa))) == 0);
    }
  }
}

TEST_CASE("every family and power gives the scalar reference's counts") {
  std::mt19937 random(2);
  for (const char* formula : {"mandelbrot", "burning-ship", "tricorn"}) {
    for (const int power : {2, 3, 4, 5, 6, 7, 11, 64}) {
      for (int trial = 0; trial < 10; ++trial) {
        const std::string view =
            fmt::format("{} formula={} power={} precision={}", random_view(random), formula, power,
                        trial < 8 ? "f64" : "f32");
        const Scene scene = scene_with(view);
        const Counts expected = counts_of(scene, Isa::scalar);
        for (const Isa isa : supported_isas()) {
          INFO(view << " on " << isa_name(isa));
          REQUIRE(differences(counts_of(scene, isa), expected) <=
                  (has_fma(isa) ? 0 : 1 + std::ssize(expected) / 12));
        }
      }
    }
  }
}

TEST_CASE("shortcuts change at most 1 pixel in 100,000") {
  for (const std::string view : kViews) {
    const Scene scene = scene_with(view + " size=400x251 precision=f64");
    const Counts expected = counts_of(scene_with("shortcuts=false", scene));
    for (const Isa isa : supported_isas()) {
      INFO(view << " on " << isa_name(isa));
      if (isa != Isa::scalar && has_fma(isa))
        CHECK(differences(counts_of(scene, isa), expected) <= 1);
    }
  }
}

TEST_CASE("automatic precision changes at most 1 pixel in 1,000") {
  int in_floats = 0;
  for (const std::string view :
       {"span=3.5 max-iter=30", "span=3.5 max-iter=80", "span=3.5 max-iter=150",
        "julia=-0.8,0.156 span=3 max-iter=500", kViews[0], kViews[5]}) {
    const Scene scene = scene_with(view + " size=1200x900");
    if (Renderer(scene, Isa::automatic, {}).precision() != Precision::f32) continue;
    INFO(view);
    ++in_floats;
    CHECK(differences(counts_of(scene), counts_of(scene_with("precision=f64", scene))) <= 1080);
  }
  CHECK(in_floats > 0);
}

TEST_CASE("the automatic limit leaves no false black") {
  for (const std::string view :
       {"span=3.5", "center=-0.743643887037151,0.131825904205330 span=2e-9",
        "center=-0.7500001,0.004 span=0.001"}) {
    INFO(view);
    const Scene scene = scene_with(view + " size=100x60");
    CHECK(differences(counts_of(scene), counts_of(scene_with("max-iter=1000000", scene))) <= 12);
  }
}

}  // namespace
}  // namespace esc::test
