// The one place that says which scenes may be rendered, however they were made.
#include <algorithm>
#include <cmath>

#include "base/big_float.hpp"
#include "base/text.hpp"
#include "formula/named_formulas.hpp"
#include "formula/parser.hpp"
#include "scene/bounds.hpp"
#include "scene/fit.hpp"
#include "scene/palettes.hpp"
#include "scene/setting_error.hpp"
#include "scene/setting_table.hpp"
#include "scene/size.hpp"
#include "scene/stretch.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

constexpr std::size_t kMaxFormulas = 64;
constexpr std::size_t kMaxParams = 64;
constexpr double kMaxPower = 1024;
/// Squares of coordinates stay well inside a double.
constexpr double kMaxCoordinate = 1e100;

void require(bool condition, std::string_view key, std::string_view reason) {
  if (!condition) throw SettingError(key, reason);
}

void require_range(std::string_view key, double value, double low, double high) {
  if (value >= low && value <= high) return;
  throw SettingError(key, fmt::format("{} is not between {} and {}", value, low, high));
}

FloatExp checked_decimal(std::string_view key, const std::string& text) {
  return for_setting(key, [&] { return parse_float_exp(parse_decimal(text)); });
}

void check_coordinate(std::string_view key, const std::string& text) {
  if (abs(checked_decimal(key, text)) > kMaxCoordinate) {
    throw SettingError(key, fmt::format("{} is beyond the limit of 1e100", excerpt(text)));
  }
}

void check_point(std::string_view key, const std::optional<DecimalComplex>& point) {
  if (!point) return;
  check_coordinate(key, point->re);
  check_coordinate(key, point->im);
}

void check_fractal(const Fractal& fractal) {
  require(!fractal.formulas.empty(), "formula", "a scene needs at least one");
  require(fractal.formulas.size() <= kMaxFormulas, "formula", "at most 64 may alternate");
  require(fractal.params.size() <= kMaxParams, "param",
          "a scene has at most 64; write the others as numbers");
  for_setting("param", [&] {
    for (const auto& [name, value] : fractal.params) {
      check_param_name(name);
      check_param_value(value);
    }
  });
  for (const std::string& formula : fractal.formulas) {
    if (is_built_in(formula)) continue;
    for_setting("formula", [&] { parse_expression(formula, fractal.params); });
  }
  require_range("power", fractal.power, -kMaxPower, kMaxPower);
  require(fractal.power == Fractal().power || has_built_in_formula(fractal), "power",
          fmt::format("it applies to {}; in an expression, write z^3", list_of_named_formulas()));
  const auto is_newtons = [](const std::string& name) { return is_one_of(name, "newton nova"); };
  require((fractal.power != 0 && fractal.power != 1) ||
              std::ranges::none_of(fractal.formulas, is_newtons),
          "power", "newton and nova seek the roots of z^P = 1, so P can't be 0 or 1; try 3");
  check_point("julia", fractal.julia);
  if (!fractal.start.empty()) {
    for_setting("start", [&] { parse_expression(fractal.start, fractal.params); });
  }
  const std::int64_t limit = fractal.max_iter.value_or(0);
  require(limit >= 0 && limit <= kMaxIterations, "max-iter", "it must be from 0 to 2^53");
  require(fractal.bailout.value_or(1) > 0, "bailout", "it must be a positive radius, or inf");
  const double tolerance = fractal.converge.value_or(0);
  require(tolerance >= 0 && tolerance < 1, "converge",
          "it must be a small positive distance, below 1, such as 1e-6; or none");
}

void check_view(const View& view) {
  require(!view.span || !view.zoom, "zoom", "it contradicts the span; give only one of them");
  check_point("center", view.center);
  if (view.span) {
    require(checked_decimal("span", *view.span).mantissa > 0, "span", "it must be positive");
    check_coordinate("span", *view.span);
  }
  if (view.zoom) {
    require(checked_decimal("zoom", *view.zoom) > 1 / kMaxCoordinate, "zoom",
            "it must be positive, and above 1e-100");
  }
  if (const auto& bounds = view.bounds) {
    require(!view.center && !view.span && !view.zoom, "bounds",
            "they contradict a centre, span or zoom; give one or the other");
    for (const auto* edge : {&bounds->x_min, &bounds->x_max, &bounds->y_min, &bounds->y_max}) {
      check_coordinate("bounds", *edge);
    }
    const Extent extent = for_setting("bounds", [&] { return extent_of(*bounds); });
    require(std::abs((extent.width / extent.height).log2()) < 40, "bounds",
            "one side is over 1e12 times the other");
  }
  require_range("rotate", view.rotate, -1e9, 1e9);
  for_setting("stretch", [&] { make_stretch(view.stretch.factor, view.stretch.angle); });
}

void check_color(const Color& color) {
  const auto stops = for_setting("palette", [&] { return stops_of(color.palette); });
  require(!stops.empty() && stops.size() <= kMaxStops, "palette",
          "it must have from 1 to 65536 colours");
  double previous = 0;
  for (const ColorStop& stop : stops) {
    require(stop.position >= previous && stop.position <= 1, "palette",
            "the colours' positions must rise from 0 to 1");
    previous = stop.position;
  }
  require_range("palette-density", color.density, -1e12, 1e12);
  require(color.density != 0, "palette-density", "0 would give one flat colour; the default is 1");
  require_range("palette-offset", color.offset, -1e9, 1e9);
  const auto band_count = static_cast<std::int64_t>(stops.size() - 1) * color.steps;
  require(color.steps >= 0 && band_count <= kMaxBandColors, "steps",
          "the palette must come to at most 16777216 colours");
  require_range("lighting", color.lighting, 0, 1);
  require_range("light-angle", color.light_angle, -1e9, 1e9);
  for_setting("fit", [&] { check_fit(color.fit.stops); });
  require_range("fit-distance", color.fit.distance, 1e-15, 1000);
  require_range("relief", color.relief, 0, 1);
  require_range("glow", color.glow, 0, 1);
  require_range("outline", color.outline, 0, 1);
  require_range("outline-width", color.outline_width, 1e-6, 1e6);
  require_range("calm", color.calm, 0, 1);
}

void check_image(const Image& image) {
  for (const std::int64_t side : {image.width, image.height}) {
    for_setting("size", [&] { side_in_pixels(static_cast<double>(side)); });
  }
  if (image.dpi != 0) require_range("dpi", image.dpi, 1, 1e6);
  require_range("aa", image.aa, 1, kMaxAa);
  require(image.depth == 8 || image.depth == 16, "depth", "it must be 8 or 16");
}

}  // namespace

void validate(const Scene& scene) {
  check_fractal(scene.fractal);
  check_view(scene.view);
  check_color(scene.color);
  check_image(scene.image);
}

}  // namespace esc
