#include "deep/nucleus.hpp"

#include <algorithm>
#include <cmath>

#include "deep/big_complex.hpp"

namespace esc {
namespace {

constexpr int kMostNewtonSteps = 48;
/// The nucleus is placed to this many bits below its minibrot's size.
constexpr double kAccuracy = 40;

/// Second derivatives, for Heiland-Allen's estimate of a component's shape. The matrices here are
/// complex numbers.
struct Curvature {
  void advance(int power, WidePoint z, const WideMatrix& step, const OrbitDerivatives& first) {
    const WideMatrix bend =
        WideMatrix{power - 1.0, 0, 0, power - 1.0, 0} * step * inverse(as_matrix(z)) * first.by_c;
    by_c_c = step * by_c_c + bend * first.by_c;
    by_c_z = step * by_c_z + bend * first.by_z;
  }

  /// How far the copy is from a linear image of the set: near 0 for a minibrot, from 1/2 for a
  /// bulb.
  [[nodiscard]] double distortion(int power, const OrbitDerivatives& first) const {
    const double share = 1.0 / (power - 1);
    const WideMatrix sum = WideMatrix{1, 0, 0, 1, -1} * by_c_c * inverse(first.by_c) +
                           WideMatrix{share, 0, 0, share, 0} * by_c_z * inverse(first.by_z);
    return std::exp2(mean_stretch(sum) + first.size(power));
  }

  WideMatrix by_c_c = kZeroMatrix, by_c_z = kZeroMatrix;
};

class Newton {
 public:
  Newton(Polynomial polynomial, std::int64_t period, std::int64_t bits)
      : polynomial_(polynomial),
        period_(period),
        bits_(bits),
        z_(bits),
        lower_(bits),
        base_(bits),
        along_x_(bits),
        along_y_(bits) {}

  /// Runs one period from c. False if the orbit escapes.
  bool iterate(const BigComplex& c, const Control& control) {
    const bool analytic = polynomial_.family == Family::mandelbrot;
    z_.assign(c);
    (mpfr_set_ui)(along_x_.x, 1, MPFR_RNDN);
    (mpfr_set_ui)(along_y_.y, 1, MPFR_RNDN);
    for (std::int64_t n = 1; n < period_; ++n) {
      const WidePoint z = z_.value();
      if (z.exponent() > 64) return false;
      if (n % 1024 == 0) {
        control.check();
        control.report({"Newton's method", "iterations", static_cast<double>(n),
                        static_cast<double>(period_)});
      }
      if (period_ % n == 0)
        nearest_divisor = std::min(nearest_divisor, (inverse(derivatives.by_c) * z).log2());
      const WideMatrix step = jacobian(polynomial_, z);
      if (analytic) curvature.advance(polynomial_.power, z, step, derivatives);
      derivatives.advance(step);

      along_x_.reflect_like(polynomial_.family, z_);
      along_y_.reflect_like(polynomial_.family, z_);
      z_.reflect_like(polynomial_.family, z_);
      lower_.assign(z_);
      lower_.raise(static_cast<unsigned>(polynomial_.power - 1), base_);
      push_forward(along_x_, along_x_.x);
      if (!analytic) push_forward(along_y_, along_y_.y);
      polynomial_.power == 2 ? z_.square() : z_.multiply(lower_);
      z_.add(c);
    }
    if (analytic) {
      mpfr_neg(along_y_.x, along_x_.y, MPFR_RNDN);
      (mpfr_set)(along_y_.y, along_x_.x, MPFR_RNDN);
    }
    return true;
  }

  /// Sets `step` to the change of c that would bring z to 0, by Cramer's rule. False if none would.
  bool solve(BigComplex& step) const {
    BigFloat determinant(bits_);
    mpfr_fmms(determinant, along_x_.x, along_y_.y, along_y_.x, along_x_.y, MPFR_RNDN);
    if ((mpfr_regular_p)(determinant) == 0) return false;
    mpfr_fmms(step.x, along_y_.x, z_.y, along_y_.y, z_.x, MPFR_RNDN);
    mpfr_fmms(step.y, along_x_.y, z_.x, along_x_.x, z_.y, MPFR_RNDN);
    mpfr_div(step.x, step.x, determinant, MPFR_RNDN);
    mpfr_div(step.y, step.y, determinant, MPFR_RNDN);
    return true;
  }

  OrbitDerivatives derivatives;
  Curvature curvature;
  /// log2 of the distance to a nucleus whose period divides this one.
  double nearest_divisor = -kNoSize;

 private:
  void push_forward(BigComplex& tangent, BigFloat& own_axis) {
    tangent.multiply(lower_);
    (mpfr_mul_ui)(tangent.x, tangent.x, polynomial_.power, MPFR_RNDN);
    (mpfr_mul_ui)(tangent.y, tangent.y, polynomial_.power, MPFR_RNDN);
    mpfr_add_ui(own_axis, own_axis, 1, MPFR_RNDN);
  }

  Polynomial polynomial_;
  std::int64_t period_, bits_;
  BigComplex z_, lower_, base_;
  BigComplex along_x_, along_y_;  ///< derivatives of z by the two parts of c
};

std::string part_to_decimal(const BigFloat& part, double resolution) {
  const double bits = static_cast<double>(part.to_float_exp().exponent) - resolution;
  return bits < 0 ? "0" : part.to_decimal(static_cast<std::int64_t>(bits * std::log10(2)) + 2);
}

}  // namespace

std::optional<Nucleus> find_nucleus(Polynomial polynomial, const DecimalComplex& guess,
                                    std::int64_t period, double reach, double size,
                                    const Control& control) {
  const auto bits_for = [&](double finest) {
    return static_cast<std::int64_t>(2.5 * kAccuracy - std::min({finest, reach, 0.0}));
  };
  const std::int64_t most_bits = bits_for(polynomial.power * (reach - 4096));
  const BigComplex start(guess, most_bits);
  BigComplex c(guess, most_bits);
  for (int round = 0; round < kMostNewtonSteps; ++round) {
    const std::int64_t bits = std::min(bits_for(size), most_bits);
    Newton newton(polynomial, period, bits);
    BigComplex step(bits);
    if (!newton.iterate(c, control) || !newton.solve(step)) return std::nullopt;
    c.add(step);
    const double moved = step.value().log2();
    if (newton.nearest_divisor < std::min(moved + 8, reach - kAccuracy) ||
        newton.nearest_divisor < static_cast<double>(16 - bits))
      return std::nullopt;

    mpfr_sub(step.x, c.x, start.x, MPFR_RNDN);
    mpfr_sub(step.y, c.y, start.y, MPFR_RNDN);
    if (step.value().log2() > reach) return std::nullopt;
    size = newton.derivatives.size(polynomial.power);
    if (moved > std::min(size, newton.nearest_divisor) - kAccuracy ||
        bits < bits_for(size + kAccuracy / 2))
      continue;
    const bool is_bulb = polynomial.family == Family::mandelbrot && period > 1 &&
                         newton.curvature.distortion(polynomial.power, newton.derivatives) > 0.4;
    return Nucleus{{part_to_decimal(c.x, size - kAccuracy), part_to_decimal(c.y, size - kAccuracy)},
                   period,
                   FloatExp::exp2(size),
                   newton.derivatives.by_c,
                   step.value(),
                   is_bulb};
  }
  return std::nullopt;
}

}  // namespace esc
