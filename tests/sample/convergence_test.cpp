// Orbits that converge, against plain loops in std::complex and in MPFR.
#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>
#include <numbers>
#include <random>

#include "base/big_complex.hpp"
#include "export/place.hpp"
#include "find/minibrot.hpp"
#include "kernel/dispatch.hpp"
#include "sample/prepare.hpp"
#include "scene/scene_toml.hpp"
#include "scene/settings.hpp"
#include "support/attractors.hpp"
#include "support/catch.hpp"
#include "support/drawing.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

using Complex = std::complex<double>;
using Step = std::function<Complex(Complex z, Complex c, Complex before)>;

Complex newton(Complex z, int p) {
  return z - (std::pow(z, p) - 1.0) / (static_cast<double>(p) * std::pow(z, p - 1));
}

struct Fate {
  double count = -1;
  bool converged = false;
  Complex z{};
};

/// `next` takes a step, and gives the new z and the step's length.
Fate fate_of(const std::function<std::pair<Complex, double>()>& next, const SamplePlan& plan) {
  double last = HUGE_VAL;
  for (int n = plan.dynamics.first_count + 1; n <= plan.max_iter; ++n) {
    const auto [z, length] = next();
    if (!(std::abs(z) <= plan.bailout)) return {static_cast<double>(n)};
    if (last < plan.converge && length <= last) return {n - 1.0, true, z};
    last = length;
  }
  return {};
}

bool agrees(const Fate& fate, const Attractor& sample) {
  return std::max(sample.count, -1.0) == fate.count && (sample.period == 1) == fate.converged &&
         (!fate.converged || std::abs(sample.value - fate.z) < 1e-5 * (1 + std::abs(fate.z)));
}

/// The cubic Newton or Nova step, in as many bits as it takes.
Fate exact_fate(const Scene& scene, const SamplePlan& plan, Complex offset) {
  const std::int64_t bits = 128 - 2 * plan.frame.exponent;
  BigComplex pixel(plan.frame.center.re, plan.frame.center.im, bits);
  BigComplex shift(offset);
  mpfr_mul_2si(shift.x, shift.x, plan.frame.exponent, MPFR_RNDN);
  mpfr_mul_2si(shift.y, shift.y, plan.frame.exponent, MPFR_RNDN);
  pixel.add(shift);
  const bool is_nova = scene.fractal.formulas[0] == "nova";
  BigComplex z = is_nova ? BigComplex("1", "0", bits) : pixel;
  const auto rounded = [](const BigComplex& a) {
    return Complex(a.value().x.to_double(), a.value().y.to_double());
  };
  return fate_of(
      [&] {
        BigComplex slope = z;
        slope.square();
        BigComplex move = slope;
        move.multiply(z);
        move.subtract(BigComplex(Complex(1)));
        slope.scale(BigComplex(Complex(-3)));
        move.divide(slope);
        if (is_nova) move.add(pixel);
        z.add(move);
        return std::pair(rounded(z), std::abs(rounded(move)));
      },
      plan);
}

}  // namespace

TEST_CASE("converging formulas agree with plain loops, whatever else is followed") {
  struct Case {
    std::string settings;
    Step step;
    std::optional<Complex> start{}, julia{};
  };
  const auto magnet = [](Complex z, Complex c, Complex) {
    return std::pow((z * z + c - 1.0) / (2.0 * z + c - 2.0), 2);
  };
  const auto nova = [](Complex z, Complex c, Complex) { return newton(z, 3) + c; };
  const std::vector<Case> cases{
      {"formula=newton", [](Complex z, Complex, Complex) { return newton(z, 3); }},
      {"formula=newton power=5", [](Complex z, Complex, Complex) { return newton(z, 5); }},
      {"formula=nova", nova, 1},
      {"formula=nova julia=-0.3,0.1", nova, {}, Complex(-0.3, 0.1)},
      {"formula=magnet", magnet, 0},
      {"formula=magnet julia=1.5,1.3", magnet, {}, Complex(1.5, 1.3)},
      {"formula=z-tan(z) span=9", [](Complex z, Complex, Complex) { return z - std::tan(z); }},
      {"formula=z^2+c", [](Complex z, Complex c, Complex) { return z * z + c; }},
      {"formula=conj(z)^2+c-0.2zprev span=2",
       [](Complex z, Complex c, Complex before) { return std::conj(z * z) + c - 0.2 * before; }}};
  std::mt19937 random(16);
  const auto pick = [&](std::vector<std::string> choices) {
    return choices[random() % choices.size()];
  };
  for (const Case& one : cases) {
    for (const Isa isa : supported_isas()) {
      const std::string settings =
          one.settings + " max-iter=150 converge=" + pick({"1e-3", "1e-6", "1e-7"}) +
          pick({"", " lighting=0.5", " coloring=stripe", " coloring=trap lighting=1"}) +
          pick({"", " shortcuts=false", " rotate=30 stretch=1.5", " precision=deep"});
      CAPTURE(settings, isa_name(isa));
      const auto evaluator = prepare_evaluator(scene_with(settings), isa, {});
      const std::vector<Attractor> samples = attractors_of(*evaluator, 250);
      int wrong = 0;
      int converged = 0;
      for (const Attractor& sample : samples) {
        Complex z = one.start.value_or(sample.point);
        Complex before = 0;
        const Fate fate = fate_of(
            [&] {
              before = std::exchange(z, one.step(z, one.julia.value_or(sample.point), before));
              return std::pair(z, std::abs(z - before));
            },
            evaluator->plan());
        wrong += agrees(fate, sample) ? 0 : 1;
        converged += fate.converged ? 1 : 0;
      }
      CHECK(wrong <= 2);
      CHECK(converged >= 5);
      CHECK(attractors_of(*evaluator, 250, 37) == samples);
    }
  }
}

TEST_CASE("deep views of converging formulas agree with MPFR") {
  // The first centre has period 3, the second is a pole, and the third nearly lands on it. From the
  // last, Nova's orbit lands on a fixed point that repels, and takes steps far below the tolerance
  // before it leaves.
  for (const std::string settings :
       {"formula=newton "
        "center=0."
        "411174532881987467259402009100042998312230715149056013529744036479695626904503346869788438"
        "7832371543082075225422,-0."
        "453532446792503328202478217231625840718887933384657177478268973364782494436024098265616179"
        "3589581178182593439771 span=1e-110",
        "formula=newton span=1e-40",
        "formula=newton center=-0.7937005259840997373758528196361541301957,1e-32 span=1e-30",
        "formula=nova "
        "center=-0.307178163216753343759077069204545243974424577,0."
        "506212827081635936274356158043519405552715080 span=1e-30"}) {
    for (const Isa isa : supported_isas()) {
      CAPTURE(settings.substr(0, 30), isa_name(isa));
      const Scene scene = scene_with(settings + " lighting=1");
      const auto evaluator = prepare_evaluator(scene, isa, {});
      const std::vector<Attractor> samples = attractors_of(*evaluator, 12);
      Counts counts;
      for (const Attractor& sample : samples) {
        CHECK(agrees(exact_fate(scene, evaluator->plan(), sample.offset), sample));
        counts.push_back(static_cast<std::int64_t>(sample.count));
      }
      CHECK(variety(counts) > 3);
      CHECK(evaluator->lost_points() <= 1);
    }
  }
}

TEST_CASE("the smooth count has no steps, for quadratic and for linear convergence") {
  // Each row crosses several counts, and no basin's boundary.
  for (const char* settings : {"formula=newton center=2.5,0.3 span=2.4",
                               "formula=z-0.5(z^3-1)/(3z^2) converge=1e-6 center=2.5,0.3 span=2.4",
                               "formula=nova center=0.3,0.2 span=0.3"}) {
    CAPTURE(settings);
    const auto row = field_of(scene_with(std::string(settings) + " size=300x1 field=smooth"));
    const auto [least, most] = std::ranges::minmax(row);
    double bend = 0;
    for (std::size_t k = 2; k < row.size(); ++k)
      bend = std::max(bend, std::abs(row[k] - 2 * row[k - 1] + row[k - 2]));
    CHECK(most - least > 2);
    CHECK(bend < 0.002 * (most - least));
  }
  // Under so fine a tolerance, most last steps are lost in rounding.
  const Scene usual = scene_with("formula=newton center=2.5,0.3 span=2.4 size=300x1 field=smooth");
  std::vector<double> delay = field_of(scene_with("converge=1e-11", usual));
  std::ranges::transform(delay, field_of(usual), delay.begin(), std::minus());
  CHECK(std::ranges::max(delay) - std::ranges::min(delay) < 0.05);
}

TEST_CASE("a converged point's distance is about that to its basin's boundary") {
  // The boundary of these basins is the imaginary axis.
  for (const char* formula : {"newton power=2", "z-0.3(z^2-1)/(2z) converge=1e-6"}) {
    const Scene scene = scene_with(
        fmt::format("formula={} center=0,0.7 span=0.4 size=40x30 field=distance", formula));
    const std::vector<double> distances = field_of(scene);
    const std::vector<Complex> points = points_of(scene);
    std::vector<double> ratios(points.size());
    for (std::size_t k = 0; k < points.size(); ++k)
      ratios[k] = distances[k] * 0.01 / std::abs(points[k].real());
    std::ranges::sort(ratios);
    CAPTURE(formula);
    CHECK(ratios[ratios.size() / 20] > 0.4);
    CHECK(ratios[ratios.size() * 19 / 20] < 4);
  }
}

TEST_CASE("the slope of a converged point faces the way its smooth count falls") {
  for (const char* settings : {"formula=newton", "formula=nova", "formula=magnet precision=deep"}) {
    const Scene scene = scene_with(std::string(settings) + " lighting=1");
    const auto evaluator = prepare_evaluator(scene, Isa::automatic, {});
    const auto here = attractors_of(*evaluator, 200);
    const auto right = attractors_of(*evaluator, 200, kMaxPoints, {0.1, 0});
    const auto above = attractors_of(*evaluator, 200, kMaxPoints, {0, 0.1});
    int facing = 0;
    int converged = 0;
    for (std::size_t k = 0; k < here.size(); ++k) {
      if (here[k].period == 0 || std::abs(here[k].slope) > 0.2) continue;
      const Complex fall(here[k].smooth - right[k].smooth, here[k].smooth - above[k].smooth);
      facing += std::abs(std::arg(here[k].slope / fall)) < 0.3 ? 1 : 0;
      ++converged;
    }
    CAPTURE(settings);
    CHECK(converged > 50);
    CHECK(facing > 0.95 * converged);
  }
}

TEST_CASE("a formula that comes out black because it converges gets a hint") {
  const auto hints = [](std::string_view settings) {
    Listener listener;
    prepare_evaluator(scene_with(settings), Isa::automatic, listener.control);
    return listener.warnings.find("--converge") != std::string::npos;
  };
  CHECK(hints("formula=z-(z^3-1)/(3*z^2)"));
  CHECK(hints("formula=z-tan(z)"));
  CHECK(hints("formula=((z^2+c-1)/(2z+c-2))^2 start=0 center=0,3 span=2"));
  CHECK_FALSE(hints("formula=z-(z^3-1)/(3*z^2) converge=none"));
  CHECK_FALSE(hints("formula=z-(z^3-1)/(3*z^2) converge=1e-6"));
  CHECK_FALSE(hints("formula=z^2+c center=0,0 span=0.1"));
  CHECK_FALSE(hints("formula=c*z*(1-z) start=0.5 center=0,0 span=1"));
  CHECK_FALSE(hints("formula=exp(z)+c"));
  CHECK_FALSE(hints("formula=sin(z)*c span=10"));
}

TEST_CASE("each of Newton's basins has its own colour") {
  for (const char* more : {"", " palette=silver", " coloring=distance"}) {
    const auto color_beside = [&](int root) {
      const Complex z = std::polar(1.3, 2 * std::numbers::pi * root / 3);
      return pixels_of(scene_with(fmt::format("formula=newton size=1x1 span=0.001 center={},{}{}",
                                              z.real(), z.imag(), more)));
    };
    CAPTURE(more);
    CHECK(color_beside(0) != color_beside(1));
    CHECK(color_beside(1) != color_beside(2));
    CHECK(color_beside(2) != color_beside(0));
  }
}

TEST_CASE("scenes that converge are saved, and refused where they can't serve") {
  const Scene scene = scene_with("formula=newton");
  CHECK(scene.fractal.power == 3);
  CHECK(scene_with("formula=mandelbrot", scene).fractal.power == 2);
  CHECK_THAT(to_toml(scene), Catch::Contains("version = 4"));
  const Scene square = scene_with("power=2", scene);
  CHECK(scene_from_toml(to_toml(square), "a.toml") == square);
  Scene typed;
  apply_settings(typed, settings_of(square));
  CHECK(typed == square);

  const Scene released = scene_from_toml(
      "version = 2\n[fractal]\nformula = [\"z^2+nova*c\", \"magnet\"]\nparam.nova = 1\n"
      "param.magnet = 0.5\n",
      "a.toml");
  CHECK(released.fractal.formulas[1] == "(magnet)");

  CHECK_THAT(refusal([] { scene_with("converge=2"); }), Catch::Contains("1e-6"));
  CHECK_THAT(refusal([] { scene_with("formula=nova power=0"); }), Catch::Contains("try 3"));
  CHECK_THAT(refusal([] { place_of(scene_with("converge=1e-6")); }), Catch::Contains("converge"));
  CHECK_THAT(refusal([] { find_minibrot(scene_with("converge=1e-6"), {}, 1); }),
             Catch::Contains("--converge none"));
}

}  // namespace esc::test
