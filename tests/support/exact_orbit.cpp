// MPFR's names are in brackets where its macro of that name would not take a BigFloat.
#include "support/exact_orbit.hpp"

#include <algorithm>
#include <bit>
#include <cfloat>
#include <cmath>
#include <numbers>

#include "scene/frame.hpp"

namespace esc::test {
namespace {

Rounded times(Rounded a, Rounded b) { return {a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x}; }

Rounded over(Rounded a, Rounded b) {
  const FloatExp norm = b.x * b.x + b.y * b.y;
  return norm.mantissa == 0 ? Rounded{} : times(a, {b.x / norm, -b.y / norm});
}

ExactSample escaped_sample(const OrbitState& state, FloatExp pixel, double bailout, int power) {
  const FloatExp modulus = state.z.modulus();
  const double height = modulus.log2();
  const auto outwards = [&](Rounded along) {
    return (state.z.x * along.x + state.z.y * along.y) / modulus;
  };
  const FloatExp slope = Rounded{outwards(state.along_x), outwards(state.along_y)}.modulus();
  ExactSample sample;
  sample.count = state.n;
  const double overshoot = std::log(height / std::log2(bailout)) / std::log(power);
  sample.smooth = std::max(static_cast<double>(state.n) - std::min(overshoot, 2.0), 0.0);
  sample.distance = slope.mantissa == 0
                        ? HUGE_VAL
                        : (modulus * (height * std::numbers::ln2) / (slope * pixel)).to_double();
  return sample;
}

/// Empty if that many bits are too few.
std::optional<ExactSample> try_sample(const Scene& scene, const Frame& frame, Rounded offset,
                                      std::int64_t bits) {
  const NamedFormula formula = named_formula_of(scene);
  const double bailout = std::min(scene.fractal.bailout.value(), DBL_MAX);
  const FloatExp pixel(frame.pixel(), frame.exponent);
  ExactOrbit orbit(formula, frame.center, offset, bits);
  const OrbitState& state = orbit.state();
  ExactSample sample;
  FloatExp sensitivity;
  for (; state.n <= scene.fractal.max_iter.value(); orbit.step()) {
    const FloatExp moved = state.stretch() * pixel;
    const FloatExp size = std::max(state.z.modulus(), FloatExp(1));
    if (orbit.error() > moved * 0x1p-40 + size * 0x1p-60) return std::nullopt;
    if (size < 2) sensitivity = std::max(sensitivity, moved);
    if (orbit.is_beyond(bailout)) {
      sample = escaped_sample(state, pixel, bailout, formula.power);
      break;
    }
  }
  sample.sensitivity = sensitivity.to_double();
  return sample;
}

}  // namespace

NamedFormula named_formula_of(const Scene& scene) {
  const std::string& name = scene.fractal.formulas.front();
  NamedFormula formula{Family::mandelbrot, static_cast<int>(scene.fractal.power),
                       scene.fractal.julia};
  if (name == "burning-ship") formula.family = Family::burning_ship;
  if (name == "tricorn") formula.family = Family::tricorn;
  return formula;
}

ExactOrbit::ExactOrbit(const NamedFormula& formula, const DecimalComplex& center, Rounded offset,
                       std::int64_t bits)
    : formula_(formula),
      bits_(bits),
      x_(center.re, bits),
      y_(center.im, bits),
      c_x_(formula.julia.value_or(DecimalComplex{}).re, bits),
      c_y_(formula.julia.value_or(DecimalComplex{}).im, bits),
      power_x_(bits),
      power_y_(bits),
      s_(bits),
      t_(bits) {
  mpfr_add(x_, x_, BigFloat(offset.x, 53), MPFR_RNDN);
  mpfr_add(y_, y_, BigFloat(offset.y, 53), MPFR_RNDN);
  if (!formula.julia) {
    (mpfr_set)(c_x_, x_, MPFR_RNDN);
    (mpfr_set)(c_y_, y_, MPFR_RNDN);
  }
  state_ = {formula.julia ? 0 : 1, {x_.to_float_exp(), y_.to_float_exp()}, {1, 0}, {0, 1}};
  error_ = state_.z.modulus() * FloatExp(2, -bits);
}

void ExactOrbit::square() {
  mpfr_add(s_, power_x_, power_y_, MPFR_RNDN);
  mpfr_sub(t_, power_x_, power_y_, MPFR_RNDN);
  mpfr_mul(power_y_, power_x_, power_y_, MPFR_RNDN);
  mpfr_add(power_y_, power_y_, power_y_, MPFR_RNDN);
  mpfr_mul(power_x_, s_, t_, MPFR_RNDN);
}

void ExactOrbit::multiply_by_z() {
  mpfr_mul(s_, power_x_, y_, MPFR_RNDN);
  mpfr_mul(t_, power_y_, y_, MPFR_RNDN);
  mpfr_mul(power_y_, power_y_, x_, MPFR_RNDN);
  mpfr_mul(power_x_, power_x_, x_, MPFR_RNDN);
  mpfr_sub(power_x_, power_x_, t_, MPFR_RNDN);
  mpfr_add(power_y_, power_y_, s_, MPFR_RNDN);
}

void ExactOrbit::step() {
  const bool folds = formula_.family == Family::burning_ship;
  if (folds && (mpfr_sgn)(x_) < 0) {
    mpfr_neg(x_, x_, MPFR_RNDN);
    for (Rounded* value : {&state_.z, &state_.along_x, &state_.along_y}) value->x = -value->x;
  }
  if ((folds && (mpfr_sgn)(y_) < 0) || formula_.family == Family::tricorn) {
    mpfr_neg(y_, y_, MPFR_RNDN);
    for (Rounded* value : {&state_.z, &state_.along_x, &state_.along_y}) value->y = -value->y;
  }

  const auto power = static_cast<unsigned>(formula_.power);
  (mpfr_set)(power_x_, x_, MPFR_RNDN);
  (mpfr_set)(power_y_, y_, MPFR_RNDN);
  for (unsigned bit = std::bit_floor(power) / 2; bit != 0; bit /= 2) {
    square();
    if ((power & bit) != 0) multiply_by_z();
  }
  mpfr_add(x_, power_x_, c_x_, MPFR_RNDN);
  mpfr_add(y_, power_y_, c_y_, MPFR_RNDN);

  const Rounded raised{power_x_.to_float_exp(), power_y_.to_float_exp()};
  const Rounded derivative = times(over(raised, state_.z), {formula_.power, 0});
  state_ = {state_.n + 1,
            {x_.to_float_exp(), y_.to_float_exp()},
            times(derivative, state_.along_x),
            times(derivative, state_.along_y)};
  if (!formula_.julia) {
    state_.along_x.x = state_.along_x.x + 1;
    state_.along_y.y = state_.along_y.y + 1;
  }
  error_ = derivative.modulus() * error_ +
           (raised.modulus() * formula_.power + state_.z.modulus()) * FloatExp(8, -bits_);
}

bool ExactOrbit::is_beyond(double radius) const {
  if (state_.z.modulus() < FloatExp(radius) * 0.99) return false;
  BigFloat norm(2 * bits_);
  BigFloat limit(FloatExp(radius), 128);
  mpfr_fmma(norm, x_, x_, y_, y_, MPFR_RNDN);
  mpfr_sqr(limit, limit, MPFR_RNDN);
  return mpfr_greater_p(norm, limit) != 0;
}

ExactSample exact_sample(const Scene& scene, double column, double row) {
  const Frame frame = frame_of(scene);
  const double u = frame.u(column);
  const double v = frame.v(row);
  const Rounded offset{{frame.x(u, v), frame.exponent}, {frame.y(u, v), frame.exponent}};
  for (std::int64_t bits = 120 + std::abs(frame.exponent);; bits *= 2) {
    if (const auto sample = try_sample(scene, frame, offset, bits)) return *sample;
  }
}

}  // namespace esc::test
