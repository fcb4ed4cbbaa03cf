#include "scene/frame.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/big_float.hpp"
#include "formula/parser.hpp"
#include "scene/stretch.hpp"

namespace esc {
namespace {

/// A box that holds the whole set with a margin.
struct Home {
  DecimalComplex center;
  double width, height;
};

Home home_of(const Fractal& fractal) {
  const std::string& name = fractal.formulas.front();
  if (name == "magnet" && fractal.julia) return {{"1", "0"}, 12, 9};
  if (name == "magnet") return {{"1.3", "0"}, 6, 5.4};
  if (name == "nova" && !fractal.julia) return {{"-0.35", "0"}, 2.4, 2};
  if (name == "newton" || fractal.julia) return {{}, 3.6, 2.8};
  if (fractal.formulas.size() == 1 && fractal.power == 2) {
    if (name == "mandelbrot") return {{"-0.75", "0"}, 3.0, 2.5};
    if (name == "burning-ship") return {{"-0.45", "-0.55"}, 3.6, 2.8};
    if (name == "tricorn") return {{"-0.4", "0"}, 3.8, 3.8};
    if (name == "celtic") return {{"-0.8", "0"}, 3.0, 4.0};
    if (name == "buffalo") return {{"-0.5", "-0.6"}, 3.6, 2.8};
    if (name == "perpendicular") return {{"-0.45", "0"}, 3.6, 3.3};
    if (name == "phoenix") return {{"-0.7", "0"}, 3.0, 2.5};
  }

  const double side = is_built_in(name) && fractal.power > 2 ? 3.1 : 4.4;
  return {{}, side, side};
}

/// The midpoint, with every digit, and the length of an interval.
std::pair<std::string, FloatExp> measure(const std::string& low, const std::string& high) {
  const auto digits = static_cast<std::int64_t>(low.size() + high.size()) + 20;
  const std::int64_t bits = 4 * digits + 64;
  const BigFloat a(low, bits);
  const BigFloat b(high, bits);
  BigFloat result(bits);
  mpfr_sub(result, b, a, MPFR_RNDN);
  const FloatExp length = result.to_float_exp();
  mpfr_add(result, a, b, MPFR_RNDN);
  mpfr_div_2ui(result, result, 1, MPFR_RNDN);
  return {result.to_decimal(digits), length};
}

}  // namespace

double Frame::pixel() const { return std::min(pixel_width, pixel_height); }

FloatExp Frame::span() const { return {pixel_width * static_cast<double>(width), exponent}; }

FloatExp Frame::zoom() const {
  return {4 / (pixel_height * static_cast<double>(height)), -exponent};
}

FloatExp Frame::radius() const {
  const double u = static_cast<double>(width) / 2;
  const double v = static_cast<double>(height) / 2;
  const double corner = std::hypot(x(u, v), y(u, v));
  // Only a stretch makes the diagonals differ by more than their rounding.
  return {narrowing == 1 ? corner : std::max(corner, std::hypot(x(u, -v), y(u, -v))), exponent};
}

Frame unstretched_frame_of(const Scene& scene) {
  const View& view = scene.view;
  const Home home = home_of(scene.fractal);
  const auto width = static_cast<double>(scene.image.width);
  const auto height = static_cast<double>(scene.image.height);
  Frame frame;
  frame.center = view.center.value_or(home.center);
  frame.width = scene.image.width;
  frame.height = scene.image.height;

  FloatExp across = std::max(home.width / width, home.height / height);
  if (view.span) across = parse_float_exp(*view.span) / width;
  if (view.zoom) across = FloatExp(4) / parse_float_exp(*view.zoom) / height;
  FloatExp up = across;
  if (view.bounds) {
    const auto [re, x_length] = measure(view.bounds->x_min, view.bounds->x_max);
    const auto [im, y_length] = measure(view.bounds->y_min, view.bounds->y_max);
    frame.center = {re, im};
    across = x_length / width;
    up = y_length / height;
  }

  // The window turns anticlockwise over the plane; a flip mirrors the finished picture.
  const auto [cos, sin] = cos_sin(view.rotate);
  frame.exponent = across.exponent;
  const double du = across.mantissa;
  const double dv = up.in_units(frame.exponent) * (view.flip ? -1 : 1);
  frame.xu = cos * du;
  frame.yu = sin * du;
  frame.xv = -sin * dv;
  frame.yv = cos * dv;
  frame.pixel_width = std::hypot(frame.xu, frame.yu);
  frame.pixel_height = std::hypot(frame.xv, frame.yv);
  return frame;
}

Frame frame_of(const Scene& scene) {
  Frame frame = unstretched_frame_of(scene);
  const Stretch& stretch = scene.view.stretch;
  if (stretch.factor == 1) return frame;
  // To stretch and then turn is to turn and then stretch along the turned direction.
  frame.stretch = matrix_of({stretch.factor, stretch.angle + scene.view.rotate});
  frame.narrowing = std::max(stretch.factor, 1 / stretch.factor);
  const auto apply = [&s = frame.stretch](double& x, double& y) {
    const double before = x;
    x = s[0] * before + s[1] * y;
    y = s[2] * before + s[3] * y;
  };
  apply(frame.xu, frame.yu);
  apply(frame.xv, frame.yv);
  return frame;
}

}  // namespace esc
