#include "differential/random_scene.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/error.hpp"
#include "scene/frame.hpp"
#include "scene/settings.hpp"

namespace esc::test {
namespace {

constexpr double kDeepest = 1329;  // 1e-400

/// As many views about the end of doubles as beyond the end of their range.
double random_depth(Random& random) {
  const auto [low, high] = random.one_of<std::pair<double, double>>(
      {{-2, 12}, {8, 36}, {28, 48}, {40, 120}, {100, 450}, {450, kDeepest}});
  return random.between(low, high);
}

double random_bailout(Random& random) {
  if (random.chance(0.3)) return std::exp2(std::exp2(random.between(0, 9.99)));
  return random.one_of({2.0, 2.0, 256.0, 256.0, 256.0, 1e4, 1e10, 1e100, 1e200, HUGE_VAL});
}

struct Place {
  DecimalComplex center;
  double depth;        ///< of a view that shows something
  std::int64_t steps;  ///< about the counts there
};

/// Its centre escapes early, or late, or never; on the way it may pass a minibrot.
Place random_place(const NamedFormula& formula, double depth, Random& random) {
  BoundaryWalk walk(formula, std::max(depth, 0.0) + 90, random);
  if (depth > 6 && random.chance(0.5)) {
    // A minibrot lies deeper than the view in which it is found, by this factor.
    const double power = formula.power;
    walk.approach(depth * random.between(0.7 * (power - 1) / power, 1));
    const double found_at = walk.depth();
    const std::int64_t steps = walk.steps();
    if (const auto size = walk.land_on_critical_point()) {
      const double finest = std::clamp(*size, 0.0, depth);
      if (random.chance(0.25)) return {walk.point(), finest - random.between(1, 4), 8 * steps};
      const double scale = random.between(std::min(found_at, finest), finest);
      if (random.chance(0.25)) return {walk.point(), scale, 4 * steps};
      walk.move_randomly(random.chance(0.3) ? finest : scale);
      if (!walk.escapes()) return {walk.point(), finest, 8 * steps};
    }
  }
  walk.approach(depth);
  if (!walk.escapes()) return {walk.point(), depth, 200};
  const double reached = std::clamp(walk.depth(), -1.0, std::max(depth, 0.0) + 8);
  const double margin = random.one_of({3.0, 8.0, 50.0});
  return {walk.point(), std::max(reached - random.between(-1, margin), -3.0), walk.steps()};
}

/// Constants with few digits, and others so near the boundary that the orbit of 0 is chaotic.
Place random_julia_constant(const NamedFormula& formula, Random& random) {
  if (random.chance(0.6)) return random_place(formula, random_depth(random) / 2, random);
  const std::complex<double> c = random.in_ring(0, 1 + 3.0 / formula.power);
  return {{fmt::format("{:.3f}", c.real()), fmt::format("{:.3f}", c.imag())}, 0, 0};
}

Scene perhaps_typed_out(Scene scene, Random& random) {
  const Frame frame = frame_of(scene);
  const NamedFormula formula = named_formula_of(scene);
  if (random.chance(0.7)) return scene;

  const char* base = std::array{"z", "fold(z)", "conj(z)"}.at(static_cast<int>(formula.family));
  // The factor hides the formula from the tuned kernels.
  const bool hidden = scene.precision == Precision::automatic && frame.exponent > -36 &&
                      !formula.julia && random.chance(0.7);
  scene.fractal.formulas = {fmt::format("{}^{}+{}c", base, formula.power, hidden ? "1*" : "")};
  scene.fractal.power = Fractal().power;
  scene.fractal.start = formula.julia ? "" : "0";
  return scene;
}

}  // namespace

Rect choose_picture(Scene& scene, Random& random) {
  scene.view.rotate = random.chance(0.5) ? 0 : std::round(random.between(-180, 180));
  scene.view.flip = random.chance(0.3);
  Image& image = scene.image;
  image.width = random.whole(5, 16);
  image.height = random.whole(3, 10);
  Rect window{0, 0, image.width, image.height};
  if (random.chance(0.7)) return window;
  // A window of a large picture: about the centre, or anywhere.
  const int scale = random.one_of({10, 100, 3000});
  image.width *= scale;
  image.height *= scale;
  const double spread = random.chance(0.4) ? 0 : 0.4;
  const auto place = [&](std::int64_t side, std::int64_t part) {
    return std::llround(static_cast<double>(side) * (0.5 + random.between(-spread, spread))) -
           part / 2;
  };
  window.x = place(image.width, window.width);
  window.y = place(image.height, window.height);
  return window;
}

Scene with_any_kernel(Scene scene, Random& random) {
  scene.shortcuts = random.chance(0.75);
  scene.color.coloring = random.one_of({Coloring::smooth, Coloring::smooth, Coloring::smooth,
                                        Coloring::smooth, Coloring::stripe, Coloring::trap});
  if (random.chance(0.15)) scene.precision = Precision::deep;
  return scene;
}

Isa any_isa(Random& random) {
  const std::vector<Isa> isas = supported_isas();
  return isas.at(random.whole(0, static_cast<int>(isas.size()) - 1));
}

RandomScene random_scene(std::uint64_t seed) {
  Random random(seed);
  Scene named;
  Fractal& fractal = named.fractal;
  fractal.formulas = {random.one_of({"mandelbrot", "mandelbrot", "burning-ship", "tricorn"})};
  fractal.power = random.chance(0.3) ? 2 : std::round(std::exp2(random.between(1.4, 6)));
  fractal.bailout = random_bailout(random);

  Place constant{};
  if (random.chance(0.35)) {
    constant = random_julia_constant(named_formula_of(named), random);
    fractal.julia = constant.center;
  }
  Place place = random_place(named_formula_of(named), random_depth(random), random);
  if (fractal.julia && random.chance(0.2)) {
    // About 0, a Julia set repeats what lies about its constant, at the root of that scale.
    place = {{}, constant.depth / fractal.power * random.between(0, 1.1) - 1, 50};
  }
  const auto steps = static_cast<double>(place.steps + constant.steps);
  fractal.max_iter = std::min(std::llround(steps * random.between(0.95, 3)) + 30, 12000LL);

  View& view = named.view;
  view.center = place.center;
  view.span = to_decimal(FloatExp::exp2(-std::min(place.depth, kDeepest)), 3);

  RandomScene scene;
  scene.window = choose_picture(named, random);
  scene.drawn = perhaps_typed_out(with_any_kernel(named, random), random);
  validate(scene.drawn);
  scene.isa = any_isa(random);
  scene.exact = [named](double column, double row) { return exact_sample(named, column, row); };
  scene.power = fractal.power;
  return scene;
}

}  // namespace esc::test
