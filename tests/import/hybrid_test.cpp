// Other programs' formulas and stretches, against plain functions that do what those programs do.
#include <numbers>

#include "base/text.hpp"
#include "import/load_scene.hpp"
#include "support/catch.hpp"
#include "support/drawing.hpp"
#include "support/files.hpp"
#include "support/random_hybrid.hpp"
#include "support/scenes.hpp"

namespace esc::test {
namespace {

using Cases = std::vector<std::pair<std::string, std::string>>;
using Complex = std::complex<double>;

Scene location(const std::string& text) { return scene_from_bytes(text, "file", {}); }

std::string formulas_in(const std::string& text) {
  return join(location(text).fractal.formulas, " ");
}

std::string opcodes(const std::string& program) {
  return fmt::format("[[formula]]\nopcodes = '{}'\n", program);
}

/// In which M is a line for z², and S one for fold(z)².
std::string hybrid(const std::string& groups) {
  const std::string rest = "0,0,2,1,0;0,0,0,0,0,0,0;0";
  return "UseHybridFormula: 1\nHybridFormula: " +
         replace_all(replace_all(groups, "M", "0,0," + rest), "S", "1,1," + rest) + "\n";
}

Complex turn(double degrees) { return std::polar(1.0, degrees * std::numbers::pi / 180); }

Complex stretched(Complex offset, double factor, double degrees) {
  const Complex along = offset / turn(degrees);
  return Complex(along.real() * factor, along.imag() / factor) * turn(degrees);
}

/// Of the top left pixel in an image of 4x2, whose pixels are 2 wide at a zoom of 1.
Complex first_point(const std::string& text) {
  return points_of(scene_with("size=4x2", location(text))).front();
}

}  // namespace

TEST_CASE("any opcodes and any hybrid string become formulas that do the same") {
  std::mt19937 random(14);
  for (int trial = 0; trial < 600; ++trial) {
    const RandomHybrid made =
        trial % 2 == 0 ? random_opcodes(random) : random_hybrid_string(random);
    CAPTURE(made.text);
    const Fractal fractal = location(made.text).fractal;
    CAPTURE(fractal.formulas);
    CHECK(takes_steps(fractal, made.steps));
  }
}

TEST_CASE("steps take their simplest form, and a name where there is one") {
  for (const auto& [text, formulas] :
       Cases{{opcodes("sqr absx add"), "celtic"},
             {opcodes("store sqr mul absy absx add"), "buffalo"},
             {opcodes("absx negx sqr add"), "perpendicular"},
             {opcodes("sqr negy add"), "tricorn"},
             {opcodes("sqr add absx absy negy sqr add"), "z^2+c conj(fold(z))^2+c"},
             {opcodes("absy sqr negy negy sqr add"), "(re(z)+i*abs(im(z)))^4+c"},
             {hybrid("0/2|M/1|S"), "mandelbrot mandelbrot burning-ship"},
             {hybrid("0/1000|S"), "burning-ship"},
             {"FractalType: 3\nPower: 4", "celtic"},
             {"FractalType: 0\nFactorAR: 2", "mandelbrot"}}) {
    CHECK(formulas_in(text) == formulas);
  }
}

TEST_CASE("constants keep every digit of the other program's floats and doubles") {
  CHECK(formulas_in(opcodes("sqr rot{-1} add")) ==
        "(0.999847710132598876953125-0.01745240576565265655517578125*i)*z^2+c");
  CHECK(formulas_in("FractalType: 46\nFactorAR: 0.3\nFactorAI: -2") ==
        "(0.299999999999999988897769753748434595763683319091796875-2*i)*z^2-z^4+c");
  CHECK(location("Re: 0\nSeedR: 0.1").fractal.start ==
        "0.1000000000000000055511151231257827021181583404541015625");
}

TEST_CASE("numbered fractal types are their polynomials in x and y") {
  using std::abs;
  const std::vector<std::pair<int, std::function<Complex(double, double)>>> types{
      {5, [](double x, double y) { return Complex(abs(x * x - y * y), -2 * x * y); }},
      {9, [](double x, double y) { return Complex(abs(x * x - y * y), -2 * x * abs(y)); }},
      {10,
       [](double x, double y) {
         return Complex(abs(x) * (x * x - 3 * y * y), -abs(y * (3 * x * x - y * y)));
       }},
      {41,
       [](double x, double y) { return Complex(x * x - y * y - abs(x), abs(2 * x * y) - abs(y)); }},
      {44, [](double x, double y) { return Complex(2 - x, -y) * Complex(x, y) * Complex(x, y); }},
      {56, [](double x,
              double y) { return Complex(x * x - y * y, 2 * x * y) * Complex(abs(x), abs(y)); }},
      {64,
       [](double x, double y) { return Complex(x, y) * std::pow(Complex(abs(x), abs(y)), 5); }}};
  for (const auto& type : types) {
    CAPTURE(type.first);
    CHECK(takes_steps(location(fmt::format("FractalType: {}", type.first)).fractal,
                      {[&](Complex z) { return type.second(z.real(), z.imag()); }}));
  }
}

TEST_CASE("a loop that starts late is turned round, or begins with --start") {
  CHECK(formulas_in(hybrid("1/1|S/1|M")) == "mandelbrot");
  CHECK(formulas_in(hybrid("1/2|S/1|M/1|S")) == "mandelbrot burning-ship");

  Listener listener;
  const Scene scene = scene_with(
      "size=30x20",
      scene_from_bytes(hybrid("1/3|S/2|M/1|0,0,0,0,3,1,0;0,0,0,0,0,0,0;0") + "Iterations: 20",
                       "file", listener.control));
  CHECK_THAT(listener.warnings, ContainsSubstring("3 lower"));
  Counts expected;
  for (const Complex c : points_of(scene)) {
    Complex z = 0;
    std::int64_t n = 0;
    for (; n <= 20 && std::abs(z) <= 1e4; ++n) {
      if (n < 3) z = {std::abs(z.real()), std::abs(z.imag())};
      z = (n >= 3 && n % 3 == 2 ? z * z * z : z * z) + c;
    }
    expected.push_back(n > 20 ? -1 : n - 3);
  }
  CHECK(variety(expected) > 8);
  CHECK(differences(counts_of(scene), expected) == 0);
}

TEST_CASE("a Julia set of an imported formula starts from the pixel") {
  for (const std::string& text : {opcodes("absy sqr add"), std::string("Re: 0\nSeedR: 1")}) {
    CHECK(scene_from_bytes(text, "file", {}, {{"julia", "0,1"}}).fractal.start.empty());
    CHECK(!scene_from_bytes(text, "file", {}, {{"julia", "none"}}).fractal.start.empty());
  }
}

TEST_CASE("a formula that is malformed or too large is refused with the cause") {
  std::string doubling;
  for (int k = 0; k < 60; ++k) doubling += "absx rot{1} ";
  for (const auto& entry :
       Cases{{opcodes(doubling + "add"), "4000 characters"},
             {opcodes("sqr rot{1 add"), "between braces"},
             {opcodes("sqr rot{} add"), "between braces"},
             {opcodes("sqr add sqr"), "end with 'add'"},
             {opcodes("sqr sqr sqr sqr sqr sqr sqr sqr sqr sqr sqr add"), "1024"},
             {hybrid("2/1|M/1|S"), "starts at group 2"},
             {hybrid("0/64|M/1|S"), "at most 64"},
             {hybrid("0/1"), "no line"},
             {hybrid("0/1|1,2"), "not a line"},
             {hybrid("0/1|0,0,0,0,2,1,0;0,0,0,0,0,0,0;3"), "divides by 0"},
             {hybrid("1/30|1,0,0,0,2,1,0;0,0,0,0,0,0,0;0/1|M"), "before its loop"}}) {
    CHECK_THAT(refusal([&] { location(entry.first); }), ContainsSubstring(entry.second));
  }
}

TEST_CASE("each program's stretch, turn and mirror come in its own order") {
  const Complex offset(-3, 1);
  for (const bool mirrored : {false, true}) {
    const Complex f3 = first_point(fmt::format(
        "[transform]\nreflect = {}\nrotate = 20\nstretch_angle = 50\nstretch_amount = 200",
        mirrored));
    CHECK(std::abs(f3 - stretched(mirrored ? std::conj(offset) : offset, 4, 50) *
                            turn(mirrored ? -20 : 20)) < 1e-12);
    // Its rows count downwards.
    const Complex kf = stretched(std::conj(offset) * turn(20), 4, 50);
    CHECK(std::abs(
              first_point(fmt::format(
                  "Re: 0\nImagPointsUp: {:d}\nRotateAngle: 20\nStretchAngle: 50\nStretchAmount: 2",
                  mirrored)) -
              (mirrored ? std::conj(kf) : kf)) < 1e-12);
  }
  for (const char* name : {"inputs/stretched.kfr", "inputs/stretched.f3.toml"}) {
    Listener listener;
    CHECK(load_scene(fixture(name), listener.control).view.stretch.factor > 1.4);
    CHECK(listener.warnings.empty());
  }
  CHECK(scene_from_bytes("Re: 0\nStretchAmount: 99", "file", {}, {{"stretch", "auto"}})
            .view.stretch == Stretch());
}

}  // namespace esc::test
