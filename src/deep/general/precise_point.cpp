#include "deep/general/precise_point.hpp"

#include <algorithm>
#include <array>
#include <cfloat>
#include <cmath>
#include <complex>
#include <utility>

#include "deep/general/precise_orbit.hpp"

namespace esc {
namespace {

using Complex = std::complex<double>;

/// A value of the orbit as the kernels give it, with its derivatives along a pixel's sides.
struct Rounded {
  Complex z, along_x, along_y;

  [[nodiscard]] bool is_sound() const {
    return std::abs(z) < 0x1p1000 && std::abs(along_x) < 0x1p1000 && std::abs(along_y) < 0x1p1000;
  }
};

class PrecisePoint {
 public:
  PrecisePoint(const DeepFormula& formula, const DeepView& view, const GeneralJob& job, int point)
      : job_(job),
        point_(point),
        spacing_(std::floor(FloatExp(job.spacing, job.exponent).log2())),
        place_(place_of(view, most_bits_for(formula, finest_spacing(formula, spacing_)))),
        orbit_(formula,
               view.julia ? BigComplex(view.julia->re, view.julia->im, place_.bits()) : place_,
               start_at_point(formula, place_, spacing_), false),
        checkpoint_(place_.bits()),
        previous_checkpoint_(place_.bits()),
        moved_(place_.bits()),
        statistic_(job.statistic == Statistic::trap ? 1 : 0) {}

  void run(const Control& control) {
    job_.out.count[point_] = kUnresolved;
    for (std::int64_t n = job_.first_count; n <= job_.max_iter; ++n) {
      if (n % 256 == job_.first_count) control.check();
      before_ = now_;
      if (before_.is_sound()) last_sound_ = before_;
      if (!orbit_.look_ahead()) {
        now_.z = HUGE_VAL;
        return record(n);
      }
      orbit_.take_step();
      round();
      if (has_escaped()) return record(n);
      if (job_.converge > 0 && n > job_.first_count && has_converged())
        return record_converged(n - 1);
      // An orbit at rest has converged by the next step.
      const bool is_at_rest = memory_[kLastStep] < job_.converge * job_.converge;
      if (job_.shortcuts && !job_.uses_n && !is_at_rest && has_returned(n)) {
        job_.out.count[point_] = kInterior;
        return;
      }
    }
  }

 private:
  [[nodiscard]] BigComplex place_of(const DeepView& view, std::int64_t bits) const {
    BigComplex place(view.center.re, view.center.im, bits);
    mpfr_add(place.x, place.x, BigFloat(FloatExp(job_.x[point_], job_.exponent), 53), MPFR_RNDN);
    mpfr_add(place.y, place.y, BigFloat(FloatExp(job_.y[point_], job_.exponent), 53), MPFR_RNDN);
    return place;
  }

  void round() {
    const WidePoint z = orbit_.z().value();
    const WideMatrix& m = orbit_.spacing();
    const double scale =
        FloatExp(job_.pixel, job_.exponent + static_cast<std::int64_t>(m.exponent - spacing_))
            .to_double();
    now_ = {{z.x.to_double(), z.y.to_double()},
            Complex(m.xx, m.yx) * scale,
            Complex(m.xy, m.yy) * scale};
    if (job_.statistic == Statistic::none || !std::isfinite(std::abs(now_.z))) return;
    statistic_before_ = statistic_;
    statistic_ = job_.statistic == Statistic::stripe
                     ? std::lerp(statistic_, std::sin(5 * std::arg(now_.z)), kStripeWeight)
                     : std::min({std::abs(now_.z.real()), std::abs(now_.z.imag()),
                                 statistic_ * kTrapGrowth + kTrapCreep});
  }

  [[nodiscard]] bool has_escaped() const {
    const double size = std::abs(now_.z);
    if (!std::isfinite(size)) return true;
    return size > 0.99 * job_.bailout && orbit_.z().excess_over(job_.bailout).mantissa > 0;
  }

  /// As in kernel/generic/convergence.hpp, but no step is too short to be measured.
  bool has_converged() {
    moved_.assign(orbit_.z());
    moved_.subtract(orbit_.previous());
    const WidePoint exact = moved_.value();
    const FloatExp length = exact.x * exact.x + exact.y * exact.y;
    if (memory_[kLastStep] < job_.converge * job_.converge && !(last_step_ < length)) return true;
    last_step_ = length;
    memory_[kStepBefore] = std::exchange(memory_[kLastStep], length.to_double());
    const Complex move(exact.x.to_double(), exact.y.to_double());
    const bool is_directed = std::norm(move) > std::norm(now_.z) * kLeastDirectedStep + kLeastNorm;
    const std::array moves{now_.along_x - before_.along_x, now_.along_y - before_.along_y};
    for (int axis = 0; axis < 2; ++axis) {
      memory_.at(kGradientBefore + axis) = memory_.at(kLastGradient + axis);
      if (is_directed) memory_.at(kLastGradient + axis) = (moves.at(axis) / move).real();
    }
    const double speed =
        (std::norm(now_.along_x) + std::norm(now_.along_y)) / 2 / (1 + std::norm(now_.z));
    memory_[kSteepness] += speed * speed;
    return false;
  }

  void record_converged(std::int64_t n) const {
    record(n);
    const KernelOutput& out = job_.out;
    out.norm[point_] = memory_[kLastStep];
    out.norm_before[point_] = memory_[kStepBefore];
    out.period[point_] = 1;
    out.attractor_x[point_] = static_cast<float>(now_.z.real());
    out.attractor_y[point_] = static_cast<float>(now_.z.imag());
    for (int row = kPlainMemory; job_.derivative && row < kWholeMemory; ++row)
      out.derivatives[(row - kPlainMemory) * kScratchStride + point_] = memory_.at(row);
  }

  /// Brent's method, within the digits that the steps keep.
  bool has_returned(std::int64_t n) {
    if (n >= 2 * saved_at_) {
      saved_at_ = n;
      checkpoint_.assign(orbit_.z());
      previous_checkpoint_.assign(orbit_.previous());
      return false;
    }
    const auto is_near = [&](const BigComplex& now, const BigComplex& then) {
      moved_.assign(now);
      moved_.subtract(then);
      return moved_.is_zero() ||
             moved_.value().exponent() < now.value().exponent() + 32 - orbit_.bits();
    };
    return (n - saved_at_) % job_.phases == 0 && is_near(orbit_.z(), checkpoint_) &&
           (!job_.layout.uses_previous || is_near(orbit_.previous(), previous_checkpoint_));
  }

  void record(std::int64_t n) const {
    const KernelOutput& out = job_.out;
    const auto norm_of = [&](Complex z) {
      return job_.root_norms ? std::sqrt(std::abs(z)) : std::norm(z);
    };
    out.count[point_] = static_cast<double>(n);
    out.norm[point_] = norm_of(now_.z);
    out.norm_before[point_] = norm_of(before_.z);
    if (job_.derivative) {
      const Rounded& sound = now_.is_sound() ? now_ : last_sound_;
      double* to = out.derivatives + point_;
      for (const Complex value : {sound.z, sound.along_x, sound.along_y}) {
        to[0] = value.real();
        to[kScratchStride] = value.imag();
        to += 2 * kScratchStride;
      }
    }
    if (job_.statistic != Statistic::none) {
      out.statistic[point_] = static_cast<float>(statistic_);
      out.statistic_before[point_] = static_cast<float>(statistic_before_);
    }
  }

  const GeneralJob& job_;
  int point_;
  double spacing_;
  BigComplex place_;
  PreciseOrbit orbit_;
  BigComplex checkpoint_, previous_checkpoint_, moved_;
  std::int64_t saved_at_ = 0;
  Rounded now_, before_;
  Rounded last_sound_;  ///< far out, a step leaves the slope nearly as it was
  double statistic_, statistic_before_ = 0;
  std::array<double, kWholeMemory> memory_{DBL_MAX, DBL_MAX};
  FloatExp last_step_;
};

}  // namespace

void iterate_precisely(const DeepFormula& formula, const DeepView& view, const GeneralJob& job,
                       int point, const Control& control) {
  PrecisePoint(formula, view, job, point).run(control);
}

}  // namespace esc
