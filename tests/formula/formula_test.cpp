#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <random>

#include "formula/parser.hpp"
#include "sample/kernel_scratch.hpp"
#include "sample/prepare.hpp"
#include "support/catch.hpp"
#include "support/drawing.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

using C = std::complex<double>;
using Step = std::function<C(C z, C c, C zprev, double n)>;
constexpr C kI(0, 1);

C fold(C z) { return {std::abs(z.real()), std::abs(z.imag())}; }

/// f(z) for each point, read off the kernel: with a tiny bailout, the start escapes at once and
/// leaves its norm, and norms about three places fix a point.
std::vector<C> evaluate(const std::string& f, const std::vector<C>& points, Isa isa) {
  const auto norms_about = [&](const std::string& place) {
    Scene scene = scene_with("formula=z center=0,0 span=4 max-iter=1 bailout=1e-30");
    scene.fractal.start = "(" + f + ")+0.123-" + place;  // 0 would not escape
    Points places;
    for (const C point : points) {
      places.x[places.size] = point.real();
      places.y[places.size++] = point.imag();
    }
    EscapeBuffer out;
    prepare_evaluator(scene, isa, {})->evaluate(places, out, {});
    const double* norms = KernelScratch::of_this_thread().norm.data();
    return std::vector<double>(norms, norms + places.size);
  };
  const auto origin = norms_about("0");
  const auto right = norms_about("16");
  const auto above = norms_about("16i");
  std::vector<C> values(points.size());
  for (std::size_t k = 0; k < points.size(); ++k)
    values[k] = C(origin[k] - right[k] + 256, origin[k] - above[k] + 256) / 32.0 - 0.123;
  return values;
}

TEST_CASE("every function and operator agrees with std::complex") {
  const std::vector<std::pair<std::string, std::function<C(C)>>> functions{
      {"exp(z)", [](C z) { return exp(z); }},
      {"log(z)", [](C z) { return log(z); }},
      {"sqrt(z)", [](C z) { return sqrt(z); }},
      {"sin(z)", [](C z) { return sin(z); }},
      {"cos(z)", [](C z) { return cos(z); }},
      {"tan(z)", [](C z) { return tan(z); }},
      {"sinh(z)", [](C z) { return sinh(z); }},
      {"cosh(z)", [](C z) { return cosh(z); }},
      {"tanh(z)", [](C z) { return tanh(z); }},
      {"asin(z)", [](C z) { return asin(z); }},
      {"acos(z)", [](C z) { return acos(z); }},
      {"atan(z)", [](C z) { return atan(z); }},
      {"arg(z)", [](C z) { return arg(z); }},
      {"(z*1e300)/(1e300+z*1e299)", [](C z) { return z / (1.0 + z / 10.0); }},
      {"(z*1e-300)/(1e-300+z*1e-301)", [](C z) { return z / (1.0 + z / 10.0); }},
      {"z/re(z+5)+abs(z*1e300)/1e300", [](C z) { return z / (z.real() + 5) + abs(z); }},
      {"conj(z)", [](C z) { return conj(z); }},
      {"re(z)", [](C z) { return z.real(); }},
      {"im(z)", [](C z) { return z.imag(); }},
      {"abs(z)", [](C z) { return abs(z); }},
      {"fold(z)", fold},
      {"exp(1000i*re(z))", [](C z) { return exp(1000.0 * kI * z.real()); }},
      {"log(z*1e200)+log(z/1e200)", [](C z) { return 2.0 * log(z); }},
      {"z^2.5", [](C z) { return pow(z, 2.5); }},
      {"z^-3", [](C z) { return pow(z, -3.0); }},
      {"z^(1+i)", [](C z) { return pow(z, C(1, 1)); }},
      {"2^z", [](C z) { return pow(2.0, z); }},
      {"-z^2", [](C z) { return -(z * z); }},
      {"z^2^0.5", [](C z) { return pow(z, std::sqrt(2)); }},
      {"z^2-z", [](C z) { return z * z - z; }},
      {"(z^2+1)*(z^2+1-z)+conj(z^2+1)",
       [](C z) { return (z * z + 1.0) * (z * z + 1.0 - z) + conj(z * z + 1.0); }},
      {"1-z-i", [](C z) { return 1.0 - z - kI; }},
      {"8/z/(z+1)", [](C z) { return 8.0 / z / (z + 1.0); }},
      {"2z(z-1)+0.5i", [](C z) { return 2.0 * z * (z - 1.0) + 0.5 * kI; }},
      {"pi*z+e", [](C z) { return std::numbers::pi * z + std::numbers::e; }},
  };
  std::mt19937 random(3);
  std::uniform_real_distribution<double> part(-4, 4);
  std::vector<C> points(301);
  for (C& point : points) point = {part(random), part(random)};
  for (const auto& [text, function] : functions) {
    for (const Isa isa : supported_isas()) {
      const std::vector<C> values = evaluate(text, points, isa);
      int wrong = 0;
      for (std::size_t k = 0; k < points.size(); ++k) {
        const C expected = function(points[k]);
        const double error = abs(values[k] - expected) / (1 + norm(expected));
        wrong += error < 1e-12 ? 0 : 1;  // a NaN counts too
      }
      INFO(text << " on " << isa_name(isa));
      CHECK(wrong == 0);
    }
  }
}

struct Iteration {
  std::string settings;
  Step step;
  std::function<C(C)> start = [](C pixel) { return pixel; };
};

Counts expected_counts(const Scene& scene, const Iteration& iteration) {
  Counts counts;
  for (const C pixel : points_of(scene)) {
    const C c = scene.fractal.julia ? C(0.3, 0.5) : pixel;
    C z = iteration.start(pixel);
    C zprev = 0;
    int n = 0;
    for (; n <= 20 && abs(z) <= 50; ++n) zprev = std::exchange(z, iteration.step(z, c, zprev, n));
    counts.push_back(n <= 20 ? n : -1);
  }
  return counts;
}

TEST_CASE("every way of iterating agrees with std::complex") {
  const auto zero = [](C) { return C(); };
  const std::vector<Iteration> iterations{
      {"formula=exp(z)-1", [](C z, C, C, double) { return exp(z) - 1.0; }},
      {"formula=z^2*(1-z)/(1-z^2)",
       [](C z, C, C, double) { return z * z * (1.0 - z) / (1.0 - z * z); }},
      {"formula=exp(z)+c", [](C z, C c, C, double) { return exp(z) + c; }},
      {"formula=sin(z)*c", [](C z, C c, C, double) { return sin(z) * c; }},
      {"formula=cos(z)/c julia=0.3,0.5", [](C z, C c, C, double) { return cos(z) / c; }},
      {"formula=exp(z)+zprev", [](C z, C, C zprev, double) { return exp(z) + zprev; }},
      {"formula=z^2+c+zprev/2", [](C z, C c, C zprev, double) { return z * z + c + zprev / 2.0; }},
      {"formula=z^2+c/(n+1)", [](C z, C c, C, double n) { return z * z + c / (n + 1); }},
      {"formula=z^2+c formula=i*z^2+c",
       [](C z, C c, C, double n) { return (std::fmod(n, 2) == 0 ? 1.0 : kI) * z * z + c; }},
      {"formula=mandelbrot formula=tricorn formula=burning-ship",
       [](C z, C c, C, double n) {
         const C base = std::array{z, conj(z), fold(z)}.at(static_cast<int>(n) % 3);
         return base * base + c;
       },
       zero},
      {"formula=c*z*(1-z) start=0.5", [](C z, C c, C, double) { return c * z * (1.0 - z); },
       [](C) { return 0.5; }},
      {"start=c/2", [](C z, C c, C, double) { return z * z + c; }, [](C c) { return c / 2.0; }},
      {"power=2.5", [](C z, C c, C, double) { return pow(z, 2.5) + c; }, zero},
      {"power=-2 julia=0.3,0.5", [](C z, C c, C, double) { return pow(z, -2.0) + c; }},
      // The first step passes over the pole at 0.
      {"power=-2", [](C z, C c, C, double n) { return n == 0 ? c : pow(z, -2.0) + c; }, zero},
      {"formula=burning-ship power=3", [](C z, C c, C, double) { return pow(fold(z), 3.0) + c; },
       zero},
      {"formula=tricorn power=5", [](C z, C c, C, double) { return pow(conj(z), 5.0) + c; }, zero},
  };
  for (const Iteration& iteration : iterations) {
    const Scene scene = scene_with(iteration.settings +
                                   " center=0.11,0.07 span=6 size=61x41 max-iter=20 bailout=50");
    const Counts expected = expected_counts(scene, iteration);
    INFO(iteration.settings);
    CHECK(variety(expected) > 1);
    const Counts scalar = counts_of(scene, Isa::scalar);
    for (const Isa isa : supported_isas()) {
      INFO(isa_name(isa));
      const Counts counts = counts_of(scene, isa);
      CHECK(differences(counts, expected) <= 2);
      if (has_fma(isa)) CHECK(differences(counts, scalar) == 0);
    }
  }
}

TEST_CASE("shortcuts leave typed formulas' counts alone") {
  for (const std::string formula : {"sin(z)*c", "exp(z)+c", "z^3-z+c", "z^2+c+zprev/2",
                                    "z^2+c formula=i*z^2+c", "c*z*(1-z) start=0.5"}) {
    INFO(formula);
    const Scene scene =
        scene_with("formula=" + formula + " center=0.01,0.02 span=5 size=200x120 max-iter=400");
    CHECK(differences(counts_of(scene), counts_of(scene_with("shortcuts=false", scene))) == 0);
  }
}

TEST_CASE("a built-in formula is recognised however it is typed") {
  const auto power_of = [](const std::string& text) {
    return analyse({text}, 2, "", false)
        .polynomial.value_or(Polynomial{Family::mandelbrot, 0})
        .power;
  };
  CHECK(power_of("z*z+c") == 2);
  CHECK(power_of("c+z*z^2") == 3);
  CHECK(power_of("(conj(z)^2)^3+c") == 6);
  for (const char* other : {"z+c", "z*conj(z)+c", "(z^2)^1.5+c", "z^2-c", "2z^2+c", "z^-2+c",
                            "sin(z)^2+c", "z^(2+i)+c"})
    CHECK(power_of(other) == 0);
}

TEST_CASE("poles and overflow count as escape") {
  for (const std::string formula :
       {"1/z", "log(z)", "z/z", "z^-2.5", "exp(exp(z+9))", "tan(z)/0"}) {
    for (const Isa isa : supported_isas()) {
      INFO(formula << " on " << isa_name(isa));
      CHECK(counts_of(scene_with("formula=" + formula +
                                 " center=0,0 span=1 size=1x1 max-iter=9 bailout=inf"),
                      isa) == Counts{1});
    }
  }
}

TEST_CASE("a mistake has a caret under it") {
  const auto caret_of = [](const std::string& text) {
    const std::string message = refusal([&] { parse_expression(text); });
    const std::size_t line = message.rfind('\n') + 1;
    const std::size_t shown = message.rfind(text, line) - (message.rfind('\n', line - 2) + 1);
    return message.find('^', line) - line - shown;
  };
  CHECK(caret_of("z*z+q") == 4);
  CHECK(caret_of("sine(z)") == 0);
  CHECK(caret_of("z+*c") == 2);
  CHECK(caret_of("z+c)") == 3);
  CHECK(refusal([] { parse_expression(std::string(100000, '(') + "z"); }) != "accepted");
}

TEST_CASE("random expressions agree with std::complex") {
  std::mt19937 random(5);
  const std::vector<C> points{{0.3, -0.7}, {-1.1, 0.4}};
  using Term = std::pair<std::string, std::array<C, 2>>;
  for (int trial = 0; trial < 200; ++trial) {
    // Terms are used again and again, which tries the compiler's choice of what to store.
    std::vector<Term> terms{{"z", {points[0], points[1]}}, {"(0.5i)", {0.5 * kI, 0.5 * kI}}};
    for (int step = 0; step < 6; ++step) {
      const Term a = terms[terms.size() - 1 - random() % 2];
      const Term b = terms[random() % terms.size()];
      const auto op = random() % 7;
      const std::array texts{a.first + "+" + b.first,        b.first + "-" + a.first,
                             a.first + "*" + b.first,        a.first + "^2",
                             "conj" + ("(" + a.first + ")"), "-" + a.first,
                             "tanh(re(" + a.first + "))"};
      Term& term = terms.emplace_back("(" + texts.at(op) + ")", a.second);
      for (int k = 0; k < 2; ++k) {
        const C x = a.second.at(k);
        const C y = b.second.at(k);
        term.second.at(k) =
            std::array{x + y, y - x, x * y, x * x, conj(x), -x, C(tanh(x.real()))}.at(op);
      }
    }
    const auto& [text, expected] = terms.back();
    const std::vector<C> values = evaluate(text, points, Isa::automatic);
    INFO(text);
    for (int k = 0; k < 2; ++k)
      REQUIRE(abs(values[k] - expected.at(k)) < 1e-11 * (1 + norm(expected.at(k))));
  }
}

TEST_CASE("any text is either refused or drawn") {
  const std::array pieces{"z", "c", "zprev", "n", "i", "2",    "0",    "1e300", "+", "-",
                          "*", "/", "^",     "(", ")", "sin(", "abs(", "log(",  ")"};
  std::mt19937 random(4);
  int drawn = 0;
  for (int trial = 0; trial < 1500; ++trial) {
    std::string text;
    for (auto length = 1 + random() % 7; length > 0; --length)
      text += pieces.at(random() % pieces.size());
    Scene scene;
    if (refusal([&] {
          scene = scene_with("size=9x3 max-iter=30 field=distance formula=" + text);
        }) != "accepted")
      continue;
    INFO(text);
    ++drawn;
    REQUIRE(differences(counts_of(scene), counts_of(scene, Isa::scalar)) <=
            (has_fma(resolve_isa(Isa::automatic)) ? 0 : 27));
  }
  CHECK(drawn > 100);
}

}  // namespace
}  // namespace esc::test
