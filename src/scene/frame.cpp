#include "scene/frame.hpp"

#include <cmath>
#include <numbers>
#include <utility>

#include "base/big_float.hpp"
#include "formula/parser.hpp"

namespace esc {
namespace {

/// A box that holds the whole set with a margin.
struct Home {
  DecimalComplex center;
  double width, height;
};

Home home_of(const Fractal& fractal) {
  const std::string& name = fractal.formulas.front();
  if (fractal.julia) return {{}, 3.6, 2.8};
  if (fractal.formulas.size() == 1 && fractal.power == 2) {
    if (name == "mandelbrot") return {{"-0.75", "0"}, 3.0, 2.5};
    if (name == "burning-ship") return {{"-0.45", "-0.55"}, 3.6, 2.8};
    if (name == "tricorn") return {{"-0.4", "0"}, 3.8, 3.8};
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

/// Exact at right angles, so that a quarter turn moves pixels without changing them.
std::pair<double, double> cos_sin(double degrees) {
  const double reduced = std::remainder(degrees, 360);
  const double radians = reduced * std::numbers::pi / 180;
  if (std::fmod(reduced, 90) == 0) {
    return {std::round(std::cos(radians)), std::round(std::sin(radians))};
  }
  return {std::cos(radians), std::sin(radians)};
}

}  // namespace

double Frame::pixel() const { return std::min(std::hypot(xu, yu), std::hypot(xv, yv)); }

FloatExp Frame::span() const { return {std::hypot(xu, yu) * static_cast<double>(width), exponent}; }

FloatExp Frame::zoom() const {
  return {4 / (std::hypot(xv, yv) * static_cast<double>(height)), -exponent};
}

FloatExp Frame::radius() const {
  const double u = static_cast<double>(width) / 2;
  const double v = static_cast<double>(height) / 2;
  return {std::hypot(x(u, v), y(u, v)), exponent};
}

Frame frame_of(const Scene& scene) {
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
  return frame;
}

}  // namespace esc
