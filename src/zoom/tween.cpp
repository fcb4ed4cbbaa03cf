#include "zoom/tween.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "base/big_float.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "color/fitting.hpp"
#include "color/palette.hpp"
#include "color/quantize.hpp"
#include "formula/parser.hpp"
#include "scene/fit.hpp"
#include "scene/param_setting.hpp"
#include "scene/settings.hpp"
#include "scene/stretch.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

constexpr double kRadiansPerDegree = std::numbers::pi / 180;
constexpr std::size_t kFewestBlendedStops = 256;

/// Measured from the nearer end, so that the digits of both are kept.
std::string decimal_between(const std::string& from, const std::string& to, double share) {
  const FloatExp gap = subtract_decimals(to, from);
  const FloatExp resolution = abs(gap) * 0x1p-24;
  return share < 0.5 ? add_to_decimal(from, gap * share, resolution)
                     : add_to_decimal(to, gap * (share - 1), resolution);
}

DecimalComplex point_between(const DecimalComplex& from, const DecimalComplex& to, double share) {
  return {decimal_between(from.re, to.re, share), decimal_between(from.im, to.im, share)};
}

/// With every digit if it is a number, and as doubles if it is an expression such as pi/3.
DecimalComplex value_of_param(const std::string& value) {
  try {
    return parse_complex(value);
  } catch (const InputError&) {
    const std::complex<double> number = parse_expression(value).root().number;
    return {format_real(number.real()), format_real(number.imag())};
  }
}

void tween_fractal(const Fractal& from, Fractal& to, double share) {
  to.power = std::lerp(from.power, to.power, share);
  if (from.julia && to.julia) to.julia = point_between(*from.julia, *to.julia, share);
  for (const auto& [name, value] : from.params) {
    const auto other = to.params.find(name);
    if (other == to.params.end() || other->second == value) continue;
    const DecimalComplex number =
        point_between(value_of_param(value), value_of_param(other->second), share);
    read_param(to, fmt::format("{}={}, {}", name, number.re, number.im));
  }
}

/// The logarithm of the stretch's matrix in the plane, which has two free entries. Stretches can be
/// averaged in this form without passing through a stronger one.
std::complex<double> logarithm_of_stretch(const View& view) {
  return std::log(view.stretch.factor) *
         std::polar(1.0, 2 * (view.stretch.angle + view.rotate) * kRadiansPerDegree);
}

void tween_view(const View& from, View& to, double share) {
  const double rotate = std::lerp(from.rotate, to.rotate, share);
  if (!is_same_stretch(from, to)) {
    const auto mean = logarithm_of_stretch(from) * (1 - share) + logarithm_of_stretch(to) * share;
    to.stretch = make_stretch(std::min(std::exp(std::abs(mean)), kMaxStretch),
                              std::arg(mean) / kRadiansPerDegree / 2 - rotate);
  } else if (to.stretch.factor != 1) {
    to.stretch.angle += to.rotate - rotate;
  }
  to.rotate = rotate;
}

Rgb8 color_between(Rgb8 from, Rgb8 to, double share) {
  const auto channel = [share](double a, double b) {
    return static_cast<std::uint8_t>(std::lround(std::lerp(a, b, share)));
  };
  return {channel(from.r, to.r), channel(from.g, to.g), channel(from.b, to.b)};
}

Palette palette_between(const Palette& from, const Palette& to, double share) {
  const std::size_t size = std::max({kFewestBlendedStops, from.stops.size(), to.stops.size()});
  const std::vector<LinearRgb> first = gradient_table(from, size);
  const std::vector<LinearRgb> second = gradient_table(to, size);
  const auto encoded = [](LinearRgb c) { return to_rgb8(Light{c.r, c.g, c.b, 0}); };
  Palette palette{.name = "", .stops = {}, .blend = Blend::srgb};
  for (std::size_t k = 0; k < size; ++k) {
    palette.stops.push_back({static_cast<double>(k) / static_cast<double>(size),
                             color_between(encoded(first[k]), encoded(second[k]), share)});
  }
  return palette;
}

void tween_color(const Color& from, Color& to, double share) {
  for (double Color::*number :
       {&Color::density, &Color::offset, &Color::lighting, &Color::light_angle, &Color::relief,
        &Color::glow, &Color::outline, &Color::calm, &Color::outline_width}) {
    to.*number = std::lerp(from.*number, to.*number, share);
  }
  to.inside = color_between(from.inside, to.inside, share);
  to.outline_color = color_between(from.outline_color, to.outline_color, share);
  if (from.palette != to.palette) to.palette = palette_between(from.palette, to.palette, share);
  if (from.fit == to.fit || follows_view(to.fit)) return;
  const double distance = std::lerp(from.fit.distance, to.fit.distance, share);
  if (!to.fit.stops.empty()) to.fit = fit_between(from.fit, to.fit, share);
  to.fit.distance = distance;
}

}  // namespace

bool can_change_in_film(std::string_view setting) {
  return names_place(setting) ||
         is_one_of(setting,
                   "max-iter palette blend seed fit fit-distance palette-density palette-offset "
                   "inside lighting light-angle relief glow outline outline-width outline-color "
                   "calm");
}

bool names_place(std::string_view setting) {
  return (section_of(setting) == "view" && setting != "flip") ||
         is_one_of(setting, "julia power param");
}

Scene tween(const Scene& from, const Scene& to, double share) {
  Scene scene = to;
  tween_fractal(from.fractal, scene.fractal, share);
  tween_view(from.view, scene.view, share);
  tween_color(from.color, scene.color, share);
  return scene;
}

bool is_same_point(const DecimalComplex& a, const DecimalComplex& b) {
  return a == b || (subtract_decimals(a.re, b.re).mantissa == 0 &&
                    subtract_decimals(a.im, b.im).mantissa == 0);
}

bool is_same_fractal(const Fractal& a, const Fractal& b) {
  const bool same_julia =
      a.julia && b.julia ? is_same_point(*a.julia, *b.julia) : a.julia == b.julia;
  return same_julia && a.formulas == b.formulas && a.power == b.power && a.params == b.params &&
         a.start == b.start && a.converge == b.converge;
}

bool is_same_stretch(const View& a, const View& b) {
  // Turning a view and its stretch by opposite angles leaves only their rounding.
  return std::abs(logarithm_of_stretch(a) - logarithm_of_stretch(b)) < 1e-11;
}

}  // namespace esc
