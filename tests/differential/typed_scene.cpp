// Deep views of random expressions. Newton's method finds a point whose orbit lands on a repelling
// cycle, since such a point has detail at every depth. Near it, the method can also find one whose
// orbit meets a critical point: a nucleus, about which perturbation is hardest.
#include <algorithm>
#include <cmath>
#include <optional>

#include "base/error.hpp"
#include "differential/boundary_walk.hpp"
#include "differential/exact_expression.hpp"
#include "differential/random_scene.hpp"
#include "formula/compiler.hpp"
#include "scene/settings.hpp"
#include "support/random_formula.hpp"

namespace esc::test {
namespace {

constexpr std::int64_t kLongestOrbit = 2500;

std::string random_hybrid_step(Random& random) {
  const auto reflect = [&](const std::string& value) {
    const char* form =
        random.one_of({"{0}", "{0}", "{0}", "fold({0})", "conj({0})", "(abs(re({0}))+i*im({0}))",
                       "(re({0})-i*abs(im({0})))", "((0.6+0.8i)*{0})"});
    return fmt::format(fmt::runtime(form), value);
  };
  const std::string base = reflect("z");
  const std::string raised = fmt::format("({}^{})", base, random.one_of({2, 2, 2, 3, 4, 7}));
  return reflect(random.chance(0.1) ? fmt::format("({}*z)", raised) : raised) + "+c";
}

struct Recipe {
  const char *formula, *start;
};

Fractal random_fractal(Random& random) {
  Fractal fractal;
  fractal.formulas.clear();
  fractal.bailout = random.one_of({4.0, 50.0, 256.0, 256.0, 1e4});
  const int kind = random.whole(0, 9);
  if (kind < 3) {
    for (int k = random.whole(1, 4); k > 0; --k)
      fractal.formulas.push_back(random_hybrid_step(random));
    fractal.start = random.one_of({"0", "0", ""});
  } else if (kind < 5) {
    std::mt19937 engine(random.whole(0, 1 << 30));
    fractal.formulas = {random_formula(engine, random.whole(1, 4))};
    fractal.start = random.one_of({"0", "", "c/2"});
  } else {
    const auto recipe = random.one_of<Recipe>({{"c*z*(1-z)", "0.5"},
                                               {"z^3-0.75*z+c", "0.5"},
                                               {"z^3-0.3*z+c", "sqrt(0.1)"},
                                               {"z^2+z^3+c", "0"},
                                               {"z^3-3*z^2+3*z+c", "1"},
                                               {"z^3+c*z^2+0.4", "-2*c/3"},
                                               {"z^9+0.1*z^8+c", "0"},
                                               {"z^2+c", "0.1"},
                                               {"fold(z)^2-fold(z)+c", "0"},
                                               {"fold(z^2+c)", "0"},
                                               {"z*abs(z)+c", "0"},
                                               {"z^4/(1+z^2)+c", "0"},
                                               {"z^2+c/z^2", "sqrt(sqrt(c))"},
                                               {"((z^2+c-1)/(2*z+c-2))^2", "0"},
                                               {"z^3/(1+0.2/z)+c", ""},
                                               {"z^2+c-0.25*zprev", "0"},
                                               {"z^2+re(c)+im(c)*zprev", ""},
                                               {"z^2+c+0.1/(n+1)", "0"},
                                               {"z^2.5+c", "0"},
                                               {"z^1.7+c", ""},
                                               {"z^(2+0.1i)+c", "0"},
                                               {"sqrt(z^5+c)", "0"},
                                               {"z^2*log(z+3)+c", "0"},
                                               {"exp(z)+c", ""},
                                               {"c*exp(z)", "0"},
                                               {"c*cos(z)", "0"},
                                               {"c*sin(z)", "pi/2"},
                                               {"cosh(z)+c", "0"},
                                               {"z*sinh(z)+c", "0"},
                                               {"2^z+c", ""},
                                               {"z^2+c+tan(z/8)", "0"},
                                               {"z^2+c*asin(z/4)+c", "0"},
                                               {"z^2+0.1*acos(z)+c", ""},
                                               {"z^2+0.1*arg(z)+c", ""},
                                               {"z^2+c*tanh(z)+c", "0"},
                                               {"z^2+c*atan(z)+c", "0"},
                                               {"exp(z)-z-1+c", "0"},
                                               {"z-sin(z)+c", "0"},
                                               {"z^2+z-log(1+z)+c", "0"},
                                               {"z^2.5-2.5*z+c", "1"},
                                               {"z^2+2/z+c", "1"},
                                               {"z^2+abs(z+1)-re(z)+c", "0"},
                                               {"z^2+z-tanh(z)+c", "0"},
                                               {"z^2+(2^z)-log(2)*z+c", "0"}});
    fractal.formulas = {recipe.formula};
    fractal.start = recipe.start;
    if (random.chance(0.15)) fractal.formulas.push_back(random_hybrid_step(random));
  }
  if (random.chance(0.25)) {
    const std::complex<double> c = random.in_ring(0.2, 1.1);
    fractal.julia = {fmt::format("{:.3f}", c.real()), fmt::format("{:.3f}", c.imag())};
    fractal.start.clear();
  }
  return fractal;
}

class PlaceFinder {
 public:
  PlaceFinder(const Fractal& fractal, double depth, Random& random)
      : dynamics_(fractal),
        phases_(std::ssize(fractal.formulas)),
        depth_(depth),
        bits_(static_cast<std::int64_t>(3 * depth) + 200),
        random_(random) {}

  /// A point whose neighbours at the depth escape, but only after a while.
  std::optional<Exact> boundary_point() {
    const std::int64_t n = random_.whole(3, 9);
    const std::int64_t period = phases_ * random_.whole(1, 2);
    const auto gap = [&](const Exact& point) {
      ExactState state = dynamics_.run(point, n);
      const Exact before = state.z;
      while (state.n < n + period && !dynamics_.has_escaped(state)) dynamics_.step(state);
      return dynamics_.has_escaped(state) ? std::nullopt : std::optional(state.z - before);
    };
    const std::complex<double> guess = random_.in_ring(0.1, 2);
    const auto point = solve(gap, Exact(Rounded{guess.real(), guess.imag()}, bits_), 0);
    if (!point) return std::nullopt;
    const std::int64_t count = count_at(moved(*point, depth_));
    return count<kLongestOrbit&& static_cast<double>(count)> depth_ / 8 ? point : std::nullopt;
  }

  std::optional<Exact> nucleus_near(const Exact& guess) {
    // The last steps are those that have left the cycle. Of them, it takes the flattest.
    const std::int64_t count = count_at(guess);
    ExactState state = dynamics_.run(guess, std::max<std::int64_t>(count - 30, 2));
    std::pair<FloatExp, std::int64_t> flattest{1e9, 0};
    for (; state.n < count; dynamics_.step(state)) {
      const Exact slope = slope_at(state);
      if (slope.is_finite() && slope.rounded().modulus() < flattest.first)
        flattest = {slope.rounded().modulus(), state.n};
    }
    const auto slope = [&](const Exact& point) {
      const ExactState there = dynamics_.run(point, flattest.second);
      return dynamics_.has_escaped(there) ? std::nullopt : std::optional(slope_at(there));
    };
    return solve(slope, guess, depth_ / 2);
  }

  Exact moved(const Exact& point, double depth) {
    const std::complex<double> direction = random_.direction();
    const FloatExp length = FloatExp::exp2(-depth);
    return point + Exact(Rounded{length * direction.real(), length * direction.imag()}, bits_);
  }

  [[nodiscard]] std::int64_t count_at(const Exact& point) const {
    return dynamics_.run(point, kLongestOrbit).n;
  }

 private:
  /// The derivative of the next step along the real axis, times a tiny constant.
  [[nodiscard]] Exact slope_at(ExactState state) const {
    ExactState beside = state;
    beside.z = beside.z + Exact(Rounded{{1, -bits_ / 3}, 0}, bits_);
    dynamics_.step(state);
    dynamics_.step(beside);
    return beside.z - state.z;
  }

  /// Newton's method in the plane, with finite differences. It gives up on a move above 2^-reach.
  template <class Function>
  [[nodiscard]] std::optional<Exact> solve(Function function, Exact point, double reach) const {
    const FloatExp h(1, static_cast<std::int64_t>(-reach * 2.5) - 60);
    const auto cross = [](Rounded a, Rounded b) { return a.x * b.y - a.y * b.x; };
    // Once it converges, each round gains the 50 bits that its derivatives have.
    for (int round = 0; round < 16 + depth_ / 30; ++round) {
      const auto value = function(point);
      const auto right = function(point + Exact(Rounded{h, 0}, bits_));
      const auto above = function(point + Exact(Rounded{0, h}, bits_));
      if (!value || !right || !above || !value->is_finite() || !right->is_finite() ||
          !above->is_finite())
        break;
      const Rounded along_x = (*right - *value).rounded();
      const Rounded along_y = (*above - *value).rounded();
      const FloatExp determinant = cross(along_x, along_y) / h;
      if (determinant.mantissa == 0) break;
      const Rounded move{cross(value->rounded(), along_y) / determinant,
                         cross(along_x, value->rounded()) / determinant};
      const double size = move.modulus().log2();
      if (size > 8 - reach || (round > 12 && size > -20 - reach)) break;
      point = point - Exact(move, bits_);
      if (size < -1.3 * depth_ - 20) return point;
    }
    return std::nullopt;
  }

  ExactDynamics dynamics_;
  std::int64_t phases_;
  double depth_;
  std::int64_t bits_;
  Random& random_;
};

bool choose_place(Scene& scene, double depth, Random& random) {
  PlaceFinder finder(scene.fractal, depth, random);
  for (int trial = 0; trial < 12; ++trial) {
    std::optional<Exact> place = finder.boundary_point();
    if (!place) continue;
    double periods = 2;
    std::int64_t count = finder.count_at(finder.moved(*place, depth));
    // A minibrot lies about twice as deep as the view in which it is found.
    for (int attempt = random.chance(0.6) ? 3 : 0; attempt > 0 && periods == 2; --attempt) {
      const Exact near = finder.moved(*place, depth / 2);
      if (const auto nucleus = finder.nucleus_near(near)) {
        place = nucleus;
        depth *= random.between(0.6, 1.05);
        count = finder.count_at(near);
        periods = 12;
      }
    }
    scene.view.center =
        finder.moved(*place, depth + random.one_of({1.5, 2.0, 3.0, 12.0, 1.3 * depth})).decimal();
    scene.view.span = to_decimal(FloatExp::exp2(-depth), 3);
    scene.fractal.max_iter =
        std::min(std::llround(static_cast<double>(count) * periods) + 30, 4000LL);
    return true;
  }
  return false;
}

}  // namespace

RandomScene random_typed_scene(std::uint64_t seed) {
  Random random(seed);
  RandomScene scene;
  Scene& drawn = scene.drawn;
  Dynamics dynamics;
  for (bool is_placed = false; !is_placed;) {
    drawn.fractal = random_fractal(random);
    dynamics =
        analyse(drawn.fractal.formulas, 2, drawn.fractal.start, drawn.fractal.julia.has_value());
    // MPC's functions are too slow for many views beyond the range of doubles.
    const bool may_be_deepest = !has_calls(dynamics) || random.chance(0.1);
    const auto [low, high] = random.one_of<std::pair<double, double>>(
        {{24, 50},
         {40, 120},
         {60, 160},
         {100, may_be_deepest ? 500 : 160},
         {may_be_deepest ? 900 : 50, may_be_deepest ? 1300 : 200}});
    is_placed = choose_place(drawn, random.between(low, high), random);
  }
  scene.window = choose_picture(drawn, random);
  if (random.chance(0.3))
    drawn.view.stretch = {std::round(random.between(2, 40)) / 2,
                          std::round(random.between(0, 180))};
  drawn = with_any_kernel(drawn, random);
  scene.isa = any_isa(random);
  // Where no count is at stake, such a point may pass a critical point in plain doubles.
  scene.flat_slope = 1e-12;
  scene.has_smooth_values = dynamics.degree > 0;
  scene.power = std::max(dynamics.highest_degree, 4.0);
  scene.exact = [drawn, degree = dynamics.degree](double column, double row) {
    return exact_typed_sample(drawn, degree, column, row);
  };
  return scene;
}

}  // namespace esc::test
