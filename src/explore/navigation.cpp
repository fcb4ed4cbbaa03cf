#include "explore/navigation.hpp"

#include <algorithm>
#include <cmath>

#include "base/big_float.hpp"
#include "formula/parser.hpp"
#include "scene/bounds.hpp"
#include "scene/fit.hpp"

namespace esc::explore {
namespace {

constexpr int kZoomDigits = 10;

void set_zoom(Scene& scene, FloatExp zoom) {
  scene.view.span.reset();
  scene.view.zoom = to_decimal(zoom, kZoomDigits);
}

DecimalComplex point_at(const Frame& frame, Offset offset, double magnification = 1) {
  const FloatExp pixel(frame.pixel() / frame.narrowing / magnification, frame.exponent);
  return {add_to_decimal(frame.center.re, {frame.x(offset.x, -offset.y), frame.exponent}, pixel),
          add_to_decimal(frame.center.im, {frame.y(offset.x, -offset.y), frame.exponent}, pixel)};
}

}  // namespace

void resize(Scene& scene, std::int64_t width, std::int64_t height) {
  if (scene.view.bounds) replace_bounds_by_span(scene);
  Image& image = scene.image;
  if (image.width == width && image.height == height) return;
  const auto tallness = [](const Image& of) {
    return std::max(1.0, static_cast<double>(of.height) / static_cast<double>(of.width));
  };
  const FloatExp zoom = frame_of(scene).zoom();
  const double before = tallness(image);
  image.width = width;
  image.height = height;
  image.dpi = 0;
  if (scene.view.span || (scene.view.zoom && before != tallness(image))) {
    set_zoom(scene, zoom * (before / tallness(image)));
  }
}

Offset crop_of(const Image& view, std::int64_t width, std::int64_t height) {
  const double wider =
      static_cast<double>(width * view.height) / static_cast<double>(height * view.width);
  return {std::min(wider, 1.0), std::min(1 / wider, 1.0)};
}

void crop(Scene& scene, std::int64_t width, std::int64_t height) {
  if (scene.view.bounds) replace_bounds_by_span(scene);
  const Offset share = crop_of(scene.image, width, height);
  const bool keeps_scale = scene.view.span ? share.x == 1 : scene.view.zoom && share.y == 1;
  if (!keeps_scale && share.x * share.y != 1) set_zoom(scene, frame_of(scene).zoom() / share.y);
  scene.image.width = width;
  scene.image.height = height;
}

void surround(Scene& scene, std::int64_t width, std::int64_t height) {
  const Image inner = scene.image;
  const FloatExp zoom = frame_of(scene).zoom();
  scene.image.width = width;
  scene.image.height = height;
  scene.image.dpi = 0;
  set_zoom(scene, zoom * crop_of(scene.image, inner.width, inner.height).y);
}

void spell_out_view(Scene& scene) {
  if (scene.view.bounds) replace_bounds_by_span(scene);
  const Frame frame = frame_of(scene);
  scene.view.center = frame.center;
  if (!scene.view.zoom) set_zoom(scene, frame.zoom());
}

void move_view(Scene& scene, Offset target, double magnification) {
  if (scene.view.bounds) replace_bounds_by_span(scene);
  const Frame frame = frame_of(scene);
  scene.view.center = point_at(frame, target, magnification);
  // A pan leaves the scale as it is written, so that the old pixels still fit.
  if (magnification != 1) set_zoom(scene, frame.zoom() * magnification);
  renew_fit(scene);
}

void toggle_julia(Scene& scene, Offset pointer) {
  std::optional<DecimalComplex>& julia = scene.fractal.julia;
  View view{.center = julia, .span = {}, .zoom = {}, .bounds = {}, .flip = scene.view.flip};
  if (julia) {
    view.zoom = "4";
    julia.reset();
  } else {
    julia = point_at(frame_of(scene), pointer);
    // Imported formulas start from a constant, which would give every pixel the same orbit.
    std::string& start = scene.fractal.start;
    if (!start.empty() && !parse_expression(start, scene.fractal.params).root().depends_on(kZ)) {
      start.clear();
    }
  }
  scene.view = view;
  renew_fit(scene);
}

std::optional<Offset> difference(const DecimalComplex& from, const DecimalComplex& to,
                                 std::int64_t exponent) {
  const FloatExp x = subtract_decimals(to.re, from.re);
  const FloatExp y = subtract_decimals(to.im, from.im);
  if (std::max(x.exponent, y.exponent) > exponent + 40) return std::nullopt;
  return Offset{x.in_units(exponent), y.in_units(exponent)};
}

std::optional<Offset> whole_pixel_shift(const Frame& from, const Frame& to) {
  if (from.width != to.width || from.height != to.height || from.exponent != to.exponent ||
      from.xu != to.xu || from.xv != to.xv || from.yu != to.yu || from.yv != to.yv) {
    return std::nullopt;
  }
  const auto step = difference(from.center, to.center, from.exponent);
  if (!step) return std::nullopt;
  const double area = from.xu * from.yv - from.xv * from.yu;
  const double u = (step->x * from.yv - step->y * from.xv) / area;
  const double v = (step->y * from.xu - step->x * from.yu) / area;
  if (std::hypot(u - std::round(u), v - std::round(v)) > 1e-4) return std::nullopt;
  return Offset{std::round(u), -std::round(v)};
}

}  // namespace esc::explore
