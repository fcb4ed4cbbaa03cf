// The periods and multipliers of the inside, against plain loops in std::complex and in MPFR.
#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <functional>
#include <random>

#include "base/big_complex.hpp"
#include "find/minibrot.hpp"
#include "kernel/dispatch.hpp"
#include "render/renderer.hpp"
#include "sample/prepare.hpp"
#include "scene/scene_toml.hpp"
#include "support/attractors.hpp"
#include "support/catch.hpp"
#include "support/drawing.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

using Complex = std::complex<double>;

struct Formula {
  std::string settings;
  std::function<Complex(Complex z, Complex c, Complex before, int n)> step;
  bool is_holomorphic = true;
  int phases = 1;
};

struct Cycle {
  int period = 0;
  Complex multiplier{};
};

/// Waits for the orbit to come to rest. The multiplier is the factor by which a small disturbance
/// then changes in one turn; without holomorphy, only its modulus is, over many turns.
Cycle cycle_of(const Formula& formula, Complex point) {
  struct State {
    Complex z, before;
  };
  const auto run = [&](State state, int steps) {
    for (int n = 0; n < steps; ++n)
      state = {formula.step(state.z, point, state.before, n), state.z};
    return state;
  };
  State rest = run({point, 0}, 600);
  const auto move_in = [&](int steps) { return std::abs(run(rest, steps).z - rest.z); };
  int period = formula.phases;
  while (!(move_in(period) < 1e-6)) {
    period += formula.phases;
    if (period > 12) return {};
  }
  if (move_in(period) > 1e-11) return {};
  constexpr double kNudge = 1e-7;
  const int turns =
      formula.settings.find("phoenix") != std::string::npos || !formula.is_holomorphic ? 200 : 1;
  State nudge{Complex(0.8, 0.6) * kNudge, 0};
  Complex factor;
  double log_growth = 0;
  for (int turn = 0; turn < turns; ++turn) {
    const State moved = run({rest.z + nudge.z, rest.before + nudge.before}, period);
    rest = run(rest, period);
    factor = (moved.z - rest.z) / nudge.z;
    nudge = {(moved.z - rest.z) / std::abs(factor),
             (moved.before - rest.before) / std::abs(factor)};
    // The first turns only bring the disturbance into its strongest direction.
    if (2 * turn >= turns) log_growth += std::log(std::abs(factor));
  }
  return {period, formula.is_holomorphic ? factor : std::exp(2 * log_growth / turns)};
}

/// Of z² + c or the Burning Ship, where the period is a multiple of `base`.
Cycle exact_cycle(const Scene& scene, const Frame& frame, Complex offset, int base) {
  const std::int64_t bits = 128 - 2 * frame.exponent;
  BigComplex c(frame.center.re, frame.center.im, bits);
  BigComplex shift(offset);
  mpfr_mul_2si(shift.x, shift.x, frame.exponent, MPFR_RNDN);
  mpfr_mul_2si(shift.y, shift.y, frame.exponent, MPFR_RNDN);
  c.add(shift);
  const bool folds = scene.fractal.formulas[0] == "burning-ship";
  BigComplex z(bits);
  BigComplex derivative("1", "0", 64);
  const BigComplex two(Complex(2));
  const auto take_turn = [&] {
    for (int n = 0; n < base; ++n) {
      if (folds) z.fold_like(z);
      derivative.multiply(z);
      derivative.scale(two);
      z.square();
      z.add(c);
    }
  };
  for (int turn = 0; turn < 40; ++turn) take_turn();
  const BigComplex rest = z;
  derivative.assign(BigComplex(Complex(1)));
  for (int turns = 1; turns <= 3; ++turns) {
    take_turn();
    BigComplex move = z;
    move.subtract(rest);
    const double nearness = rest.value().log2() - move.value().log2();
    // An orbit that has not quite come to rest may seem to have a multiple of its period.
    if (nearness > 7 && nearness <= 14) break;
    if (nearness > 14)
      return {turns * base, {derivative.value().x.to_double(), derivative.value().y.to_double()}};
  }
  return {};
}

bool agrees(const Cycle& cycle, const Attractor& sample, bool is_holomorphic) {
  const Complex value = is_holomorphic ? sample.value : std::abs(sample.value);
  const Complex wanted = is_holomorphic ? cycle.multiplier : std::abs(cycle.multiplier);
  return sample.period == cycle.period && std::abs(value - wanted) < (is_holomorphic ? 2e-3 : 3e-2);
}

}  // namespace

TEST_CASE("periods and multipliers agree with plain loops, whatever else is followed") {
  const auto fold = [](Complex z) { return Complex(std::abs(z.real()), std::abs(z.imag())); };
  const std::vector<Formula> formulas{
      {"formula=z^2+c center=-0.6,0.3 span=1.6",
       [](Complex z, Complex c, Complex, int) { return z * z + c; }},
      {"julia=-0.15,0.72 span=2",
       [](Complex z, Complex, Complex, int) { return z * z + Complex(-0.15, 0.72); }},
      {"formula=fold(z)^2+c center=-0.5,-0.2 span=1.6",
       [&](Complex z, Complex c, Complex, int) { return fold(z) * fold(z) + c; }, false},
      {"formula=z^2+c formula=conj(z)^3+c span=1.5",
       [](Complex z, Complex c, Complex, int n) {
         return (n % 2 == 0 ? z * z : std::conj(z * z * z)) + c;
       },
       false, 2},
      {"formula=phoenix center=-0.6,0.25 span=0.4",
       [](Complex z, Complex c, Complex before, int) { return z * z + c - 0.5 * before; }},
      {"formula=z^2+c-0.2conj(zprev) center=-0.4,0 span=1.6",
       [](Complex z, Complex c, Complex before, int) {
         return z * z + c - 0.2 * std::conj(before);
       },
       false},
      // It has two attracting cycles at once.
      {"formula=sin(z)*c center=2,0 span=2",
       [](Complex z, Complex c, Complex, int) { return std::sin(z) * c; }}};
  std::mt19937 random(16);
  const auto pick = [&](std::vector<std::string> choices) {
    return choices[random() % choices.size()];
  };
  constexpr int kPoints = 120;
  for (const Formula& formula : formulas) {
    const std::string view =
        formula.settings + " max-iter=400 interior=period" + pick({"", " rotate=30 stretch=1.2"});
    std::vector<Cycle> cycles;
    for (const Isa isa : supported_isas()) {
      for (const char* precision : {" precision=f64", " precision=deep"}) {
        const std::string settings =
            view + precision + pick({"", " lighting=0.5", " coloring=stripe", " shortcuts=false"});
        CAPTURE(settings, isa_name(isa));
        const auto evaluator = prepare_evaluator(scene_with(settings), isa, {});
        const std::vector<Attractor> samples = attractors_of(*evaluator, kPoints);
        int known = 0;
        int wrong = 0;
        for (std::size_t k = 0; k < samples.size(); ++k) {
          if (k == cycles.size()) cycles.push_back(cycle_of(formula, samples[k].point));
          if (samples[k].count >= 0) CHECK(samples[k].period == 0);
          if (cycles[k].period == 0) continue;
          ++known;
          wrong += agrees(cycles[k], samples[k], formula.is_holomorphic) ? 0 : 1;
        }
        CHECK(known >= 20);
        CHECK(wrong <= 1);
        CHECK(attractors_of(*evaluator, kPoints, 37) == samples);
      }
    }
  }
}

TEST_CASE("the cycles of deep minibrots agree with MPFR") {
  struct Case {
    const char* place;
    const char* drawn_as;
  };
  // The last formula is not recognised as a hybrid, and so is checked.
  for (const auto& [place, drawn_as] :
       {Case{"center=0,1 span=1e-7", ""}, Case{"center=0,1 span=1e-20", ""},
        Case{"center=0,1 span=1e-170", ""}, Case{"formula=burning-ship center=-2,0 span=1e-15", ""},
        Case{"center=0,1 span=1e-15", " formula=(z+1)*(z-1)+1+c start=0"}}) {
    const Minibrot minibrot = find_minibrot(scene_with(std::string(place) + " size=8x8"), {});
    const auto base = static_cast<int>(minibrot.nucleus.period);
    Scene scene = scene_with(fmt::format("interior=multiplier max-iter={}{}", 100 * base, drawn_as),
                             minibrot.scene);
    // The reference is not that of the nucleus.
    const FloatExp size = minibrot.nucleus.size;
    scene.view.center = {add_to_decimal(minibrot.nucleus.c.re, size * -0.1, size * 1e-3),
                         minibrot.nucleus.c.im};
    scene.view.span = to_decimal(frame_of(minibrot.scene).span() * 0.3, 3);
    std::vector<Cycle> cycles;
    for (const Isa isa : supported_isas()) {
      CAPTURE(place, drawn_as, isa_name(isa));
      const auto evaluator = prepare_evaluator(scene, isa, {});
      const std::vector<Attractor> samples = attractors_of(*evaluator, 300);
      int known = 0;
      for (std::size_t k = 0; k < samples.size(); ++k) {
        if (k == cycles.size()) {
          cycles.push_back(samples[k].count < 0 ? exact_cycle(scene, evaluator->plan().frame,
                                                              samples[k].offset, base)
                                                : Cycle{});
        }
        // Nearer to the rim, the plain loop has not come to rest.
        if (cycles[k].period == 0 || std::abs(cycles[k].multiplier) > 0.75) continue;
        ++known;
        CAPTURE(k, base, cycles[k].period, samples[k].period, cycles[k].multiplier,
                samples[k].value);
        CHECK(agrees(cycles[k], samples[k], scene.fractal.formulas[0] != "burning-ship"));
      }
      CHECK(known >= 5);
    }
  }
}

TEST_CASE("the cardioid and its bulb have their cycles right up to the rim") {
  const auto evaluator = prepare_evaluator(
      scene_with("center=-0.75,0.01 span=0.05 max-iter=50 interior=period"), Isa::automatic, {});
  int inside = 0;
  for (const Attractor& sample : attractors_of(*evaluator, 300)) {
    const std::array multipliers{1.0 - std::sqrt(1.0 - 4.0 * sample.point),
                                 4.0 * (sample.point + 1.0)};
    for (const int period : {1, 2}) {
      if (std::abs(multipliers.at(period - 1)) >= 1) continue;
      CHECK(agrees({period, multipliers.at(period - 1)}, sample, true));
      ++inside;
    }
  }
  CHECK(inside > 280);
}

TEST_CASE("the interior's colours leave the outside alone, and survive any shading") {
  for (const std::string more :
       {"", " aa=adaptive", " coloring=distance", " lighting=1 outline=1"}) {
    CAPTURE(more);
    const Scene flat = scene_with("size=9x9 span=2.7 center=-0.5,0 max-iter=200" + more);
    const auto plain = pixels_of(flat);
    for (const char* interior : {"interior=period", "interior=multiplier"}) {
      const auto colored = pixels_of(scene_with(interior, flat));
      const auto at = [](const auto& pixels, int column, int row) {
        const int k = 3 * (9 * row + column);
        return std::array{pixels[k], pixels[k + 1], pixels[k + 2]};
      };
      CHECK(at(colored, 0, 0) == at(plain, 0, 0));
      CHECK(at(colored, 5, 4) != at(plain, 5, 4));
      CHECK(at(colored, 2, 4) != at(plain, 2, 4));
      CHECK(at(colored, 5, 4) != at(colored, 2, 4));
    }
  }
}

TEST_CASE("an automatic interior is coloured only where almost nothing escapes") {
  const auto resolved = [](const Scene& scene) {
    return Renderer(scene, Isa::automatic, {}).scene();
  };
  const Scene inside = scene_with("center=-0.1,0 span=0.2 size=16x9 interior=auto");
  CHECK(resolved(inside).color.interior == Interior::multiplier);
  CHECK(pixels_of(inside) == pixels_of(scene_with("interior=multiplier", inside)));
  CHECK(pixels_of(inside) != pixels_of(scene_with("interior=flat", inside)));
  // At a negative power, only the few points that come near the pole escape.
  CHECK(resolved(scene_with("power=-2 span=7", inside)).color.interior == Interior::multiplier);
  CHECK(resolved(scene_with("span=2", inside)).color.interior == Interior::flat);
  CHECK(resolved(scene_with("formula=newton", inside)).color.interior == Interior::flat);
  CHECK(scene_from_toml(to_toml(inside), "a.toml") == inside);
}

}  // namespace esc::test
