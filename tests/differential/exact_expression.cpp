#include "differential/exact_expression.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <map>
#include <memory>
#include <numbers>
#include <stdexcept>

#include "scene/frame.hpp"

namespace esc::test {
namespace {

using Unary = int (*)(mpc_ptr, mpc_srcptr, mpc_rnd_t);
using Binary = int (*)(mpc_ptr, mpc_srcptr, mpc_srcptr, mpc_rnd_t);

int fold(mpc_ptr to, mpc_srcptr z, mpc_rnd_t /*rounding*/) {
  (mpfr_abs)(mpc_realref(to), mpc_realref(z), MPFR_RNDN);
  return (mpfr_abs)(mpc_imagref(to), mpc_imagref(z), MPFR_RNDN);
}

template <int (*Function)(mpfr_ptr, mpc_srcptr, mpfr_rnd_t)>
int as_complex(mpc_ptr to, mpc_srcptr z, mpc_rnd_t rounding) {
  BigFloat real(mpc_get_prec(to));
  Function(real, z, MPFR_RNDN);
  return mpc_set_fr(to, real, rounding);
}

/// mpc_pow looks long for exact results.
int power(mpc_ptr to, mpc_srcptr a, mpc_srcptr b, mpc_rnd_t rounding) {
  if (mpc_cmp_si(a, 0) == 0) return mpc_pow(to, a, b, rounding);
  if (mpfr_integer_p(mpc_realref(b)) != 0 && (mpfr_zero_p)(mpc_imagref(b)) != 0)
    return mpc_pow_si(to, a, mpfr_get_si(mpc_realref(b), MPFR_RNDN), rounding);
  mpc_log(to, a, rounding);
  mpc_mul(to, to, b, rounding);
  return mpc_exp(to, to, rounding);
}

/// Far from the imaginary axis, MPC would work out a part that is too small to matter.
int tanh(mpc_ptr to, mpc_srcptr z, mpc_rnd_t rounding) {
  const bool is_far = mpfr_cmpabs_ui(mpc_realref(z), mpc_get_prec(to)) > 0;
  return is_far ? mpc_set_si(to, (mpfr_sgn)(mpc_realref(z)), rounding) : mpc_tanh(to, z, rounding);
}

int tan(mpc_ptr to, mpc_srcptr z, mpc_rnd_t rounding) {
  mpc_mul_i(to, z, 1, rounding);
  tanh(to, to, rounding);
  return mpc_mul_i(to, to, -1, rounding);
}

Unary function_named(const std::string& name) {
  static const std::map<std::string, Unary> functions{{"exp", mpc_exp},
                                                      {"log", mpc_log},
                                                      {"sqrt", mpc_sqrt},
                                                      {"sin", mpc_sin},
                                                      {"cos", mpc_cos},
                                                      {"tan", tan},
                                                      {"asin", mpc_asin},
                                                      {"acos", mpc_acos},
                                                      {"atan", mpc_atan},
                                                      {"sinh", mpc_sinh},
                                                      {"cosh", mpc_cosh},
                                                      {"tanh", tanh},
                                                      {"conj", mpc_conj},
                                                      {"fold", fold},
                                                      {"re", as_complex<mpc_real>},
                                                      {"im", as_complex<mpc_imag>},
                                                      {"abs", as_complex<mpc_abs>},
                                                      {"arg", as_complex<mpc_arg>}};
  return functions.at(name);
}

/// MPC takes without bound to round a part that is dwindling beside the other. This stops it just
/// below the precision, on its own side of the axis.
void stop_dwindling(mpfr_ptr part, mpfr_srcptr other) {
  if ((mpfr_regular_p)(part) == 0 || (mpfr_regular_p)(other) == 0) return;
  mpfr_set_exp(part,
               std::max((mpfr_get_exp)(part), (mpfr_get_exp)(other) - (mpfr_get_prec)(other)));
}

FloatExp rounded_part(mpfr_srcptr part) {
  long exponent = 0;
  const double mantissa = mpfr_get_d_2exp(&exponent, part, MPFR_RNDN);
  return {mantissa, exponent};
}

}  // namespace

Exact::Exact(const DecimalComplex& value, std::int64_t bits) {
  mpc_init2(value_, bits);
  mpc_set_fr_fr(value_, BigFloat(value.re, bits), BigFloat(value.im, bits), MPC_RNDNN);
}

Exact::Exact(Rounded value, std::int64_t bits) {
  mpc_init2(value_, bits);
  mpc_set_fr_fr(value_, BigFloat(value.x, 53), BigFloat(value.y, 53), MPC_RNDNN);
}

Exact::Exact(const Exact& other) {
  mpc_init2(value_, other.bits());
  mpc_set(value_, other.value_, MPC_RNDNN);
}

Exact& Exact::operator=(Exact other) {
  mpc_swap(value_, other.value_);
  return *this;
}

bool Exact::is_finite() const {
  return mpfr_number_p(mpc_realref(value_)) != 0 && mpfr_number_p(mpc_imagref(value_)) != 0;
}

Rounded Exact::rounded() const {
  return {rounded_part(mpc_realref(value_)), rounded_part(mpc_imagref(value_))};
}

DecimalComplex Exact::decimal() const {
  const auto text = [&](mpfr_srcptr part) {
    BigFloat copy(bits());
    (mpfr_set)(copy, part, MPFR_RNDN);
    return copy.to_decimal(bits() * 3 / 10);
  };
  return {text(mpc_realref(value_)), text(mpc_imagref(value_))};
}

Exact operator+(Exact a, const Exact& b) {
  mpc_add(a.value_, a.value_, b.value_, MPC_RNDNN);
  return a;
}

Exact operator-(Exact a, const Exact& b) {
  mpc_sub(a.value_, a.value_, b.value_, MPC_RNDNN);
  return a;
}

class ExactDynamics::Reader {
 public:
  explicit Reader(std::string text) : text_(std::move(text)) {}

  Function whole() {
    Function result = sum();
    if (at_ != text_.size()) throw std::invalid_argument("the tests can't read " + text_);
    return result;
  }

 private:
  static Function apply(Unary function, const Function& a) {
    return [=](const ExactState& state) {
      Exact value = a(state);
      // MPC would take for ever over the angle of a value that has long overflowed a double.
      if (value.is_finite() && value.rounded().modulus().exponent > 1024) mpc_set_nan(value.get());
      function(value.get(), value.get(), MPC_RNDNN);
      return value;
    };
  }
  static Function apply(Binary function, const Function& a, const Function& b) {
    return [=](const ExactState& state) {
      Exact value = a(state);
      function(value.get(), value.get(), b(state).get(), MPC_RNDNN);
      return value;
    };
  }
  static Function constant(const DecimalComplex& number) {
    const auto known = std::make_shared<Exact>(number, 2);
    return [=](const ExactState& state) {
      if (known->bits() != state.z.bits()) *known = Exact(number, state.z.bits());
      return *known;
    };
  }

  bool take(char c) {
    if (text_[at_] != c) return false;
    ++at_;
    return true;
  }
  std::string take_all(std::string_view allowed) {
    const std::size_t begin = at_;
    at_ = std::min(text_.find_first_not_of(allowed, at_), text_.size());
    return text_.substr(begin, at_ - begin);
  }

  Function sum() {
    Function result = product();
    while (text_[at_] == '+' || text_[at_] == '-') {
      const Binary op = text_[at_++] == '+' ? mpc_add : mpc_sub;
      result = apply(op, result, product());
    }
    return result;
  }
  Function product() {
    Function result = factor();
    while (text_[at_] == '*' || text_[at_] == '/') {
      const Binary op = text_[at_++] == '*' ? mpc_mul : mpc_div;
      result = apply(op, result, factor());
    }
    return result;
  }
  Function factor() {
    if (take('-')) return apply(mpc_sub, constant({}), factor());
    const Function base = atom();
    return take('^') ? apply(power, base, factor()) : base;
  }
  Function atom() {
    if (take('(')) {
      Function inner = sum();
      take(')');
      return inner;
    }
    if (const std::string digits = take_all("0123456789."); !digits.empty())
      return constant(take('i') ? DecimalComplex{"0", digits} : DecimalComplex{digits, "0"});
    const std::string name = take_all("abcdefghijklmnopqrstuvwxyz");
    if (name == "i") return constant({"0", "1"});
    if (name == "z") return [](const ExactState& state) { return state.z; };
    if (name == "c") return [](const ExactState& state) { return state.c; };
    if (name == "zprev") return [](const ExactState& state) { return state.previous; };
    if (name == "n")
      return [](const ExactState& state) {
        return Exact(Rounded{static_cast<double>(state.n), 0}, state.z.bits());
      };
    if (name == "pi") return apply(mpc_acos, constant({"-1", "0"}));
    return apply(function_named(name), atom());
  }

  std::string text_;
  std::size_t at_ = 0;
};

ExactDynamics::ExactDynamics(const Fractal& fractal)
    : fractal_(fractal), start_(Reader(fractal.start.empty() ? "z" : fractal.start).whole()) {
  for (const std::string& formula : fractal.formulas) steps_.push_back(Reader(formula).whole());
}

ExactState ExactDynamics::start_at(const Exact& point) const {
  ExactState state{point, fractal_.julia ? Exact(*fractal_.julia, point.bits()) : point,
                   Exact(Rounded{}, point.bits())};
  state.z = start_(state);
  return state;
}

void ExactDynamics::step(ExactState& state) const {
  const Exact next = steps_[state.n % steps_.size()](state);
  state.previous = state.z;
  state.z = next;
  stop_dwindling(mpc_imagref(state.z.get()), mpc_realref(state.z.get()));
  stop_dwindling(mpc_realref(state.z.get()), mpc_imagref(state.z.get()));
  ++state.n;
}

bool ExactDynamics::has_escaped(const ExactState& state) const {
  if (!state.z.is_finite()) return true;
  const double bailout = std::min(fractal_.bailout.value(), std::numeric_limits<double>::max());
  if (state.z.rounded().modulus() < 0.99 * bailout) return false;
  BigFloat modulus(state.z.bits());
  mpc_abs(modulus, state.z.get(), MPFR_RNDN);
  return mpfr_cmp_d(modulus, bailout) > 0;
}

ExactState ExactDynamics::run(const Exact& point, std::int64_t limit) const {
  ExactState state = start_at(point);
  while (state.n < limit && !has_escaped(state)) step(state);
  return state;
}

// The derivatives come from two more orbits, a tiny way off along the picture's axes.
ExactSample exact_typed_sample(const Scene& scene, double degree, double column, double row) {
  const Frame frame = frame_of(scene);
  const std::int64_t bits = 250 - 2 * std::min<std::int64_t>(frame.exponent, 0);
  const auto offset = [&](double u, double v) {
    return Exact(Rounded{{frame.x(u, v), frame.exponent}, {frame.y(u, v), frame.exponent}}, bits);
  };
  constexpr double kMove = 0x1p-60;
  const Exact point = Exact(frame.center, bits) + offset(frame.u(column), frame.v(row));
  const ExactDynamics dynamics(scene.fractal);
  std::vector<ExactState> orbits{dynamics.start_at(point),
                                 dynamics.start_at(point + offset(kMove, 0)),
                                 dynamics.start_at(point + offset(0, kMove))};
  ExactSample sample;
  double height = 0;
  for (; orbits[0].n <= scene.fractal.max_iter.value();) {
    const auto is_finite = [](const ExactState& orbit) { return orbit.z.is_finite(); };
    const bool escapes = dynamics.has_escaped(orbits[0]);
    // Where a value overflows, the distance is that of the one before.
    if (std::ranges::all_of(orbits, is_finite) && orbits[0].z.rounded().modulus().exponent < 1000) {
      const Rounded z = orbits[0].z.rounded();
      const Rounded across = (orbits[1].z - orbits[0].z).rounded();
      const Rounded up = (orbits[2].z - orbits[0].z).rounded();
      const FloatExp slope =
          Rounded{z.x * across.x + z.y * across.y, z.x * up.x + z.y * up.y}.modulus() / kMove;
      height = z.modulus().log2();
      sample.distance =
          slope.mantissa == 0
              ? HUGE_VAL
              : (z.modulus() * z.modulus() * std::max(height * std::numbers::ln2, 0.1) / slope)
                    .to_double();
      const FloatExp moved =
          std::max(across.modulus(), up.modulus()) / kMove / std::max(z.modulus(), FloatExp(1));
      if (!escapes) sample.sensitivity = std::max(sample.sensitivity, moved.to_double());
    }
    if (escapes) {
      sample.count = orbits[0].n;
      const double overshoot =
          std::log(height / std::log2(scene.fractal.bailout.value())) / std::log(degree);
      sample.smooth = std::max(static_cast<double>(sample.count) - std::min(overshoot, 2.0), 0.0);
      break;
    }
    for (ExactState& orbit : orbits) dynamics.step(orbit);
  }
  return sample;
}

}  // namespace esc::test
