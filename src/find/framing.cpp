// Near a nucleus, one period acts like a single step whose constant is B·dc, where B is the
// period's derivative by c, suitably scaled. The copy of the set is where that constant is within
// about 2.
//
// If the formula is holomorphic B only turns and scales, so a disc about the nucleus holds the
// copy. Otherwise B also skews it, and the view gets the stretch that undoes this. A fold along the
// orbit may pass through the nucleus, as on the real axis, and B then differs on its two sides. So
// B is taken again on the side where most of the copy lies.
//
// A wider view has the same skew, so long as its orbits stay together for a whole period. Where
// they part sooner, it has that of the derivative at the step where they do.
#include "find/framing.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>
#include <vector>

#include "base/big_float.hpp"
#include "find/copy_shape.hpp"
#include "scene/frame.hpp"
#include "scene/stretch.hpp"

namespace esc {
namespace {

using Complex = std::complex<double>;

/// The share of the picture's side that the copy may take. A ship needs room for its masts.
constexpr double kDiscShare = 0.9, kShipShare = 0.75;
/// The eye does not see a factor below this.
constexpr double kNegligibleStretch = 1.03;

struct Interval {
  [[nodiscard]] double middle() const { return (low + high) / 2; }
  [[nodiscard]] double reach_from(double origin) const {
    return std::max(high - origin, origin - low);
  }

  double low = 0, high = 0;
};

Interval extent_along(const std::vector<Complex>& points, Complex direction) {
  Interval extent;
  for (const Complex point : points) {
    const double place = (point * std::conj(direction)).real();
    extent = {std::min(extent.low, place), std::max(extent.high, place)};
  }
  return extent;
}

/// To as few digits as show. An error in the angle shears the picture by F² times as much.
Stretch rounded_stretch(double factor, double angle) {
  if (factor < kNegligibleStretch) return {};
  const int decimals = 1 + static_cast<int>(std::ceil(2 * std::log10(factor)));
  return make_stretch(parse_double(fmt::format("{:.4g}", factor)),
                      parse_double(fmt::format("{:.{}f}", std::remainder(angle, 180), decimals)));
}

/// A point beside the nucleus, on the side of any fold through it where most of the copy lies.
Complex towards_bulk(const std::vector<Complex>& points) {
  const Complex mean =
      std::accumulate(points.begin(), points.end(), Complex()) / static_cast<double>(points.size());
  return std::ranges::min(points, {}, [&](Complex point) { return std::abs(point - mean); }) / 64.0;
}

DecimalComplex place_of(const Nucleus& nucleus, Complex point, double bits) {
  const FloatExp resolution = nucleus.size * FloatExp::exp2(-bits - skew_of(nucleus.by_c));
  return {add_to_decimal(nucleus.c.re, nucleus.size * point.real(), resolution),
          add_to_decimal(nucleus.c.im, nucleus.size * point.imag(), resolution)};
}

class Framing {
 public:
  Framing(const CriticalMap& map, const Nucleus& nucleus, const Scene& scene,
          const Control& control)
      : map_(map),
        nucleus_(nucleus),
        scene_(scene),
        control_(control),
        shape_(static_cast<double>(scene.image.width) / static_cast<double>(scene.image.height)) {}

  View view(double toward) {
    View view{nucleus_.c, {}, {}, {}, scene_.view.rotate, scene_.view.flip};
    // In units of 1 / size. The height is 4 / zoom.
    double zoom = kDiscShare * std::min(1.0, shape_);
    if (!map_.is_holomorphic) {
      const std::vector<Complex> points = points_of_copy(map_, nucleus_, scene_, control_);
      beside_ = place_of(nucleus_, towards_bulk(points), 32);
      view.stretch = stretch_for(nucleus_.size);
      zoom = fit(points, zoom, view);
    }
    FloatExp depth = FloatExp(zoom) / nucleus_.size;
    if (toward < 1) {
      depth = FloatExp::exp2(std::lerp(frame_of(scene_).zoom().log2(), depth.log2(), toward));
      if (!map_.is_holomorphic) view.stretch = stretch_for(FloatExp(2) / depth);
    }
    view.zoom = to_decimal(depth, 4);
    if (view.stretch.factor == kMaxStretch) {
      control_.warn(fmt::format("the stretch stops at its limit of {}, so the view stays skewed",
                                kMaxStretch));
    }
    return view;
  }

 private:
  /// The derivative by c that shapes a view of that radius about the minibrot.
  [[nodiscard]] WideMatrix derivative_for(FloatExp radius) const {
    if (radius.log2() + skew_of(nucleus_.by_c) < nucleus_.linear_radius) return nucleus_.by_c;
    const double resolution = std::min(nucleus_.size.log2() - skew_of(nucleus_.by_c), 0.0) - 64;
    const BigComplex c(beside_.re, beside_.im, static_cast<std::int64_t>(-resolution));
    CriticalOrbit orbit(map_, c, resolution);
    const WideMatrix& by_c = orbit.derivatives().by_c;
    const bool is_whole_period = !(radius > nucleus_.size);
    const std::int64_t last = nucleus_.first_return;
    while (orbit.n() < last && orbit.z().exponent() < 64 &&
           (is_whole_period || mean_stretch(by_c) + radius.log2() < 0)) {
      if (orbit.n() % 1024 == 0) {
        control_.check();
        control_.report(
            {"measuring the minibrot", "iterations", static_cast<double>(orbit.n()), 0});
      }
      orbit.step();
    }
    return by_c;
  }

  [[nodiscard]] Stretch stretch_for(FloatExp radius) const {
    const WideMatrix by_c = derivative_for(radius);
    // B·v is a·v + b·conj(v), which is shortest where the two terms are opposed.
    const double turn = std::atan2(by_c.yx - by_c.xy, by_c.xx + by_c.yy);
    const double reflection = std::atan2(by_c.yx + by_c.xy, by_c.xx - by_c.yy);
    const double angle = 90 + (reflection - turn) * 90 / std::numbers::pi;
    return rounded_stretch(std::min(std::exp2(skew_of(by_c)), kMaxStretch),
                           angle - scene_.view.rotate);
  }

  /// The zoom at which the view holds the points, under its stretch. It may move the centre.
  double fit(std::vector<Complex> points, double disc_zoom, View& view) const {
    const double angle = view.stretch.angle + view.rotate;
    const auto stretched = [&](double factor, Complex point) {
      const auto [xx, xy, yx, yy] = matrix_of({factor, angle});
      return Complex(xx * point.real() + xy * point.imag(), yx * point.real() + yy * point.imag());
    };
    for (Complex& point : points) point = stretched(1 / view.stretch.factor, point);
    const auto [cos, sin] = cos_sin(view.rotate);
    const Complex right(cos, sin);
    const Complex up(-sin, cos);
    const Interval across = extent_along(points, right);
    const Interval along = extent_along(points, up);
    const auto filling_zoom = [&](double u, double v) {
      return 2 * std::min(shape_ / across.reach_from(u), 1 / along.reach_from(v));
    };
    if (!map_.steps.front().root().has_fold)
      return disc_zoom > filling_zoom(0, 0) ? kDiscShare * filling_zoom(0, 0) : disc_zoom;
    // A ship lies mostly to one side of its nucleus.
    const Complex middle = across.middle() * right + along.middle() * up;
    view.center = place_of(nucleus_, stretched(view.stretch.factor, middle), 16);
    return kShipShare * filling_zoom(across.middle(), along.middle());
  }

  const CriticalMap& map_;
  const Nucleus& nucleus_;
  const Scene& scene_;
  const Control& control_;
  double shape_;
  DecimalComplex beside_;  ///< where the skew is measured
};

}  // namespace

View view_of_minibrot(const CriticalMap& map, const Nucleus& nucleus, const Scene& scene,
                      double toward, const Control& control) {
  return Framing(map, nucleus, scene, control).view(toward);
}

}  // namespace esc
