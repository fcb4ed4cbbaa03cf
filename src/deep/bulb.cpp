// A minibrot is all but a linear image of the set, and a bulb is far from one. The measure of that
// is how much ln(by_c)/2 + ln(by_z)/(power - 1) changes across the copy's size: near 0 for a
// minibrot, and from 1/2 for a bulb. Claude Heiland-Allen's "Shape Estimate"
// (mathr.co.uk/web/m-shape-estimate.html) gives the formula for z² + c, after Dolotin and Morozov.
//
// With folds there are no complex logarithms. But the modulus of a derivative is the slope of the
// real part, and the real part of ln(by_c) is the logarithm of its mean stretch.
#include "deep/bulb.hpp"

#include <cmath>
#include <numbers>

#include "formula/derivative.hpp"

namespace esc {
namespace {

constexpr double kLeastDistortionOfBulb = 0.4;

}  // namespace

Curvature::Curvature(const CriticalMap& map) : map_(map) {
  for (const Expression& step : map.steps)
    second_derivatives_.emplace_back(derivative_by_z(step), WidePoint{});
}

void Curvature::step(CriticalOrbit& orbit) {
  const OrbitDerivatives first = orbit.derivatives();
  Jacobian& second = second_derivatives_[orbit.n() % std::ssize(second_derivatives_)];
  const WideMatrix bend = second.at(orbit.z()) * first.by_c;
  orbit.step();
  by_c_c_ = orbit.jacobian() * by_c_c_ + bend * first.by_c;
  by_c_z_ = orbit.jacobian() * by_c_z_ + bend * first.by_z;
}

bool Curvature::is_bulb(const OrbitDerivatives& first) const {
  const double share = 1.0 / (map_.power - 1);
  const WideMatrix sum = WideMatrix{1, 0, 0, 1, -1} * by_c_c_ * inverse(first.by_c) +
                         WideMatrix{share, 0, 0, share, 0} * by_c_z_ * inverse(first.by_z);
  return std::exp2(mean_stretch(sum) + first.size(map_)) > kLeastDistortionOfBulb;
}

bool is_bulb_by_differences(const CriticalMap& map, const Nucleus& nucleus,
                            const Control& control) {
  constexpr double kStride = 0x1p-12;
  const double resolution = nucleus.size.log2() - skew_of(nucleus.by_c) - 64;
  const auto bits = static_cast<std::int64_t>(64 - std::min(resolution, 0.0));
  const WideMatrix back = inverse(nucleus.by_c);
  const FloatExp unit = nucleus.size * FloatExp::exp2(-mean_stretch(back)) * kStride;
  const auto logarithm_at = [&](double x, double y) {
    const WidePoint offset = back * WidePoint{unit * x, unit * y};
    BigComplex c(nucleus.c.re, nucleus.c.im, bits);
    mpfr_add(c.x, c.x, BigFloat(offset.x, 53), MPFR_RNDN);
    mpfr_add(c.y, c.y, BigFloat(offset.y, 53), MPFR_RNDN);
    CriticalOrbit orbit(map, c, resolution);
    while (orbit.n() < nucleus.first_return && orbit.z().exponent() < 64) {
      if (orbit.n() % 1024 == 0) control.check();
      orbit.step();
    }
    const auto& [by_c, by_z] = orbit.derivatives();
    return std::numbers::ln2 * (mean_stretch(by_c) / 2 + mean_stretch(by_z) / (map.power - 1));
  };
  // The nucleus may lie on a fold, so all three points are to one side of it.
  const double here = logarithm_at(3, 5);
  const double change = std::hypot(logarithm_at(4, 5) - here, logarithm_at(3, 6) - here);
  return change / kStride > kLeastDistortionOfBulb;
}

}  // namespace esc
