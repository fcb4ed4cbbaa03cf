#include "scene/bounds.hpp"

#include <algorithm>
#include <cmath>

#include "base/big_float.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "scene/frame.hpp"
#include "scene/size.hpp"

namespace esc {
namespace {

FloatExp length(const std::string& low, const std::string& high) {
  const auto bits = 4 * static_cast<std::int64_t>(low.size() + high.size()) + 128;
  BigFloat difference(high, bits);
  mpfr_sub(difference, difference, BigFloat(low, bits), MPFR_RNDN);
  const FloatExp result = difference.to_float_exp();
  if (result.mantissa <= 0) {
    refuse("{} is not below {}; the order is XMIN,XMAX,YMIN,YMAX, and --flip turns the image over",
           excerpt(low), excerpt(high));
  }
  return result;
}

double tallness(const Bounds& bounds) {
  const Extent extent = extent_of(bounds);
  return (extent.height / extent.width).to_double();
}

}  // namespace

Extent extent_of(const Bounds& bounds) {
  return {length(bounds.x_min, bounds.x_max), length(bounds.y_min, bounds.y_max)};
}

std::int64_t square_pixel_height(const Bounds& bounds, std::int64_t width) {
  return side_in_pixels(std::max(1.0, static_cast<double>(width) * tallness(bounds)));
}

bool has_square_pixels(const Scene& scene) {
  if (!scene.view.bounds) return true;
  const double ratio = tallness(*scene.view.bounds);
  const double ideal_height = static_cast<double>(scene.image.width) * ratio;
  return std::abs(ideal_height - static_cast<double>(scene.image.height)) <= (1 + ratio) / 2;
}

void replace_bounds_by_span(Scene& scene) {
  const Extent extent = extent_of(scene.view.bounds.value());
  const FloatExp to_hold_height = extent.height * static_cast<double>(scene.image.width) /
                                  static_cast<double>(scene.image.height);
  scene.view.center = frame_of(scene).center;
  scene.view.span = to_decimal(std::max(extent.width, to_hold_height), 15);
  scene.view.bounds.reset();
}

}  // namespace esc
