// Nuclei of hybrids, and their views, against a plain loop in MPFR numbers.
#include <algorithm>
#include <cmath>
#include <complex>
#include <string>
#include <string_view>
#include <vector>

#include "base/big_float.hpp"
#include "deep/bulb.hpp"
#include "find/framing.hpp"
#include "find/minibrot.hpp"
#include "find/search.hpp"
#include "scene/frame.hpp"
#include "support/catch.hpp"
#include "support/drawing.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

constexpr int kBits = 1200;

struct Number {
  Number() = default;
  explicit Number(const DecimalComplex& text) : x(text.re, kBits), y(text.im, kBits) {}

  void multiply(Number other) {  // NOLINT(performance-unnecessary-value-param): it may be this
    const BigFloat old_x = x;
    mpfr_fmms(x, old_x, other.x, y, other.y, MPFR_RNDN);
    mpfr_fmma(y, old_x, other.y, y, other.x, MPFR_RNDN);
  }
  void add(const Number& other) {
    mpfr_add(x, x, other.x, MPFR_RNDN);
    mpfr_add(y, y, other.y, MPFR_RNDN);
  }
  [[nodiscard]] WidePoint value() const { return {x.to_float_exp(), y.to_float_exp()}; }

  BigFloat x{kBits}, y{kBits};
};

/// A formula as it is typed, and as a letter for each thing that it does to z before it adds c:
/// `x` and `y` fold a part, `n` negates y, `2` and `3` are powers, `k` multiplies by 0.3i, and `+`
/// adds the cube of the z that the step began with.
struct Step {
  std::string_view formula, letters;
};

constexpr Step kMandelbrot{"mandelbrot", "2"};
constexpr Step kShip{"burning-ship", "xy2"};
constexpr Step kTricorn{"tricorn", "n2"};
constexpr Step kCeltic{"celtic", "2x"};

void take_step(const Step& step, Number& z, const Number& c) {
  const Number before = z;
  const auto cube = [](Number& number) {
    const Number base = number;
    for (int k = 0; k < 2; ++k) number.multiply(base);
  };
  for (const char letter : step.letters) {
    if (letter == 'x') (mpfr_abs)(z.x, z.x, MPFR_RNDN);
    if (letter == 'y') (mpfr_abs)(z.y, z.y, MPFR_RNDN);
    if (letter == 'n') mpfr_neg(z.y, z.y, MPFR_RNDN);
    if (letter == '2') z.multiply(z);
    if (letter == '3') cube(z);
    if (letter == 'k') z.multiply(Number({"0", "0.3"}));
    if (letter != '+') continue;
    Number term = before;
    cube(term);
    z.add(term);
  }
  z.add(c);
}

struct Place {
  std::vector<Step> steps;
  std::string view;

  [[nodiscard]] Scene scene() const {
    Scene scene = scene_with("start=0 size=48x36 " + view);
    scene.fractal.formulas.clear();
    for (const Step& step : steps) scene.fractal.formulas.emplace_back(step.formula);
    return scene;
  }

  /// z_n, or the first z to escape.
  [[nodiscard]] WidePoint orbit(const DecimalComplex& center, WidePoint offset,
                                std::int64_t n) const {
    Number c(center);
    c.add(Number({to_decimal(offset.x), to_decimal(offset.y)}));
    Number z;
    for (std::int64_t k = 0; k < n && z.value().exponent() < 8; ++k)
      take_step(steps[k % std::ssize(steps)], z, c);
    return z.value();
  }

  /// How far the screen is from showing z_n with its angles kept: 0 if it does, and at most 1.
  [[nodiscard]] double distortion(const Scene& found, std::int64_t n) const {
    const Frame frame = frame_of(found);
    const auto z_at = [&](double u, double v) {
      const std::int64_t tiny = frame.exponent - 30;
      return orbit(frame.center, {{frame.x(u, v), tiny}, {frame.y(u, v), tiny}}, n);
    };
    // Beside the centre, which may lie on a fold.
    const WidePoint across = z_at(4, 5) - z_at(3, 5);
    const WidePoint up = z_at(3, 6) - z_at(3, 5);
    const FloatExp area = abs(across.x * up.y - across.y * up.x);
    const FloatExp squares = across.x * across.x + across.y * across.y + up.x * up.x + up.y * up.y;
    return std::sqrt(std::max(1 - (area * 2 / squares).to_double(), 0.0));
  }
};

Nucleus nucleus_in(const Scene& scene, const Control& control = {}) {
  const Fractal& fractal = scene.fractal;
  return search_for_nucleus(
      critical_map_of(analyse(fractal.formulas, fractal.power, fractal.start, false)), scene,
      control);
}

std::vector<Place> places() {
  return {
      {{kShip}, "center=-1.057694967582932535944704838,-0.7566784490344152365163015225 span=1e-24"},
      {{kTricorn}, "center=0.6430559968192,1.185312125416 span=1e-9"},
      {{kCeltic},
       "center=-1.309629176595388944815654694,-0.6689577578031340609095787487 span=1e-24"},
      {{{"buffalo", "2xy"}}, "center=-0.530195869081816402,-1.4548919782049001 span=1e-14"},
      {{kMandelbrot, kShip, kMandelbrot},
       "center=0.9941500192657046671051625499,-1.182007265733677470334414247 span=1e-24"},
      {{{"z^3+c", "3"}, kShip}, "center=-1.39645501879523613,-0.198164801317165697 span=1e-14"},
      {{kShip, {"z^3+c", "3"}}, "center=0.0301839442871841288,-0.760891609585027427 span=1e-14"},
      {{kMandelbrot, {"fold(z)+c", "xy"}, kMandelbrot},
       "center=0.210151749918893519,-1.21234920168719042 span=1e-14"},
      {{{"0.3i*z^2+c", "2k"}, kMandelbrot},
       "center=-0.6422375266899548125492255054,-1.06810339280337955416225915 span=1e-24"},
      {{{"z^2+z^3+c", "2+"}},
       "center=-0.64236822115727024694632,0.97307064671208838645009 span=1e-19"},
  };
}

TEST_CASE("a hybrid's nucleus returns to 0, and its minibrot has the size that is given") {
  for (const Place& place : places()) {
    INFO(place.view);
    const Listener listener;
    const Nucleus nucleus = nucleus_in(place.scene(), listener.control);
    CHECK(listener.warnings.empty());
    CHECK(nucleus.period % std::ssize(place.steps) == 0);
    CHECK(nucleus.period > 4);

    const std::int64_t n = nucleus.first_return;
    const double at_edge = place.orbit(nucleus.c, {nucleus.size, {}}, n).log2();
    CHECK(place.orbit(nucleus.c, {}, n).log2() < at_edge - 30);
    CHECK(place.orbit(nucleus.c, {}, nucleus.period).log2() < at_edge - 30);
    // In the copy's own plane, points within 1/8 of 0 stay, and those beyond 4 leave.
    const WideMatrix back = inverse(nucleus.by_c);
    const auto stays_at = [&](double radius) {
      const FloatExp unit = nucleus.size * FloatExp::exp2(-mean_stretch(back)) * radius;
      const WidePoint offset = back * WidePoint{unit * 0.6, unit * 0.8};
      return place.orbit(nucleus.c, offset, 8 * nucleus.period).exponent() < 8;
    };
    CHECK(stays_at(0.125));
    CHECK(!stays_at(4));
  }
}

TEST_CASE("a hybrid's minibrot is framed, under a stretch that keeps its angles") {
  for (const Place& place : places()) {
    INFO(place.view);
    const Minibrot found = find_minibrot(scene_with("rotate=25", place.scene()), {});
    CHECK(place.distortion(found.scene, found.nucleus.first_return) < 0.05);
    const Counts counts =
        counts_of(scene_with(fmt::format("max-iter={}", 40 * found.nucleus.period), found.scene));
    const auto inside = std::ranges::count(counts, -1);
    CHECK(inside > 25);
    CHECK(inside < 700);
  }
}

TEST_CASE("a view that stops on the way has the stretch of its own depth") {
  const Place place = places()[4];
  const Minibrot whole = find_minibrot(place.scene(), {});
  const Minibrot halfway = find_minibrot(place.scene(), {}, 0.5);
  CHECK(halfway.scene.view.center == whole.scene.view.center);
  CHECK(whole.scene.view.stretch.factor > 1.1);
  CHECK(place.distortion(halfway.scene, whole.nucleus.period) < 0.05);

  // In a wide view, the orbits have parted long before the period's end.
  const CriticalMap map = critical_map_of(analyse(place.scene().fractal.formulas, 2, "0", false));
  Scene wide = scene_with("span=0.15", place.scene());
  wide.view = view_of_minibrot(map, whole.nucleus, wide, 0, {});
  std::int64_t n = 1;
  const auto spread = [&] {
    const WidePoint beside = place.orbit(whole.nucleus.c, {1e-10, 1e-10}, n);
    return (beside - place.orbit(whole.nucleus.c, {}, n)).log2() + std::log2(0.04 / 1e-10);
  };
  while (spread() < 0) ++n;
  CHECK(place.distortion(wide, n) < 0.05);
  CHECK(wide.view.stretch != whole.scene.view.stretch);
}

TEST_CASE("a skew that doubles hardly resolve is solved, and its stretch stops at the limit") {
  // The two steps make conj(z)² + c + k·conj(c), in which the imaginary part of c all but cancels.
  const Place place{{kMandelbrot, {"0.99999999999999*conj(z)+c", ""}}, "center=-0.97,0 span=1e-3"};
  const Listener listener;
  const Minibrot found = find_minibrot(place.scene(), listener.control);
  const Nucleus plain =
      nucleus_in(scene_with("formula=tricorn center=-1.94,0 span=2e-3 size=48x36"));
  CHECK(found.nucleus.period == 2 * plain.period);
  CHECK(parse_double(found.nucleus.c.re) == Approx(parse_double(plain.c.re) / 2).epsilon(1e-12));
  CHECK(listener.warnings.find("limit") != std::string::npos);
}

TEST_CASE("a derivative takes the side of a fold that the exact orbit does") {
  // The real part of c² is ±1e-40, which doubles would take for 0.
  const CriticalMap map = critical_map_of(analyse({"celtic"}, 2, "", false));
  for (const double side : {1, -1}) {
    const std::string larger = "0.5000000000000000000000000000000000000001";
    const BigComplex c(side > 0 ? larger : "0.5", side > 0 ? "0.5" : larger, 256);
    CriticalOrbit orbit(map, c, -200, 100);
    orbit.step();
    CHECK(orbit.jacobian().xx * std::exp2(orbit.jacobian().exponent) == side);
    CHECK(orbit.along_x().value().x.to_double() == Approx(side + 1).margin(1e-20));
  }
}

TEST_CASE("a hybrid's bulbs are passed over") {
  // The minibrot of Fraktaler 3's rainbow-fringe, by Claude Heiland-Allen, and its first bulbs.
  const Place place{{kMandelbrot, {"conj(fold(z))^2+c", "xyn2"}, kMandelbrot, kMandelbrot},
                    "center=-0.78724782520919643069992980621,0.139272036399918718996556519 "
                    "zoom=5e17"};
  const Scene scene = place.scene();
  const CriticalMap map = critical_map_of(analyse(scene.fractal.formulas, 2, "0", false));
  const Nucleus parent = nucleus_in(scene);
  const double size = parent.size.log2();
  int bulbs = 0;
  for (int k = 0; k < 4; ++k) {
    const std::complex<double> at = std::polar(1.0, 1.57 * k);
    const DecimalComplex c{add_to_decimal(parent.c.re, parent.size * at.real(), parent.size),
                           add_to_decimal(parent.c.im, parent.size * at.imag(), parent.size)};
    std::int64_t steps = 0;
    const auto nucleus =
        find_nucleus(map, {c, 2 * parent.period, size, size + 1, size + 1}, steps, {});
    if (!nucleus) continue;
    CHECK(nucleus->is_bulb);
    ++bulbs;
  }
  CHECK(bulbs > 0);
  CHECK(!is_bulb_by_differences(map, parent, {}));
}

TEST_CASE("a stretched view is searched as the screen shows it") {
  // Both views reach as far as period 3, but only the first does so along the real axis.
  const auto period_with = [](const std::string& stretch) {
    return nucleus_in(scene_with("center=-1.88,0 span=0.05 size=9x9 stretch=" + stretch)).period;
  };
  CHECK(period_with("5") == 3);
  CHECK(period_with("5,90") > 4);
}

TEST_CASE("a ship on the real axis is not stretched for the side on which it is not") {
  const Place place{{kShip}, "center=-1.76,-0.01 span=0.1"};
  const Minibrot found = find_minibrot(place.scene(), {});
  CHECK(found.nucleus.period == 3);
  CHECK(found.scene.view.stretch == Stretch{});
}

TEST_CASE("steps that agree on the real axis share its minibrots") {
  const Place place{{kMandelbrot, kShip}, "center=-2,0 span=1e-30"};
  const Nucleus nucleus = nucleus_in(place.scene());
  const Nucleus plain = nucleus_in(scene_with(place.view + " size=48x36"));
  REQUIRE(plain.period % 2 == 1);
  CHECK(nucleus.period == 2 * plain.period);
  CHECK(nucleus.c == plain.c);
}

TEST_CASE("the steps are counted from where z is 0") {
  // Typed formulas start at the pixel, which is a step after 0.
  const Place place{{{"fold(z)^2+c", ""}, {"z^3+c", ""}, {"z^2+c", ""}}, "center=-1,-0.3 span=0.2"};
  Scene turned = scene_with("start=z", place.scene());
  std::ranges::rotate(turned.fractal.formulas, turned.fractal.formulas.begin() + 1);
  CHECK(nucleus_in(turned).c == nucleus_in(place.scene()).c);

  const Place twice{{kMandelbrot, kMandelbrot}, "center=-1.76,0.01 span=0.05"};
  CHECK(nucleus_in(twice.scene()).period == 3);
}

TEST_CASE("a formula without minibrots is refused with a remedy") {
  const auto refusal_of = [](const Scene& scene) {
    return refusal([&] { find_minibrot(scene, {}); });
  };
  for (const std::string formula : {"sin(z)+c", "c*z^2+c", "phoenix", "z^2.5+c", "z^2+1+c"})
    CHECK(refusal_of(scene_with("formula=" + formula)).find("such as") != std::string::npos);
  CHECK(refusal_of(scene_with("formula=z^2+z+c")).find("critical") != std::string::npos);
  CHECK(refusal_of(scene_with("start=0.1")).find("--start 0") != std::string::npos);
  const Place linear{{{"conj(z)+c", ""}, kShip}, ""};
  CHECK(refusal_of(linear.scene()).find("formula 1") != std::string::npos);
  const Place mixed{{kShip, {"exp(z)+c", ""}}, ""};
  CHECK(refusal_of(mixed.scene()).find("formula 2") != std::string::npos);
}

}  // namespace
}  // namespace esc::test
