#include "formula/differences.hpp"

#include <cmath>

namespace esc {
namespace {

/// The series of the logarithm holds for a relative difference up to this.
constexpr double kLargestLogArgument = 1.0 / 16;

/// The sum of coefficient(k)·x^k, for k below `terms`.
template <class Coefficient>
Term series(Term x, int terms, Coefficient coefficient) {
  Term sum = x.constant(coefficient(terms - 1));
  for (int k = terms - 2; k >= 0; --k) sum = sum * x + x.constant(coefficient(k));
  return sum;
}

double inverse_factorial(int n) { return 1 / std::tgamma(n + 1); }

Term positive_part(Term a) { return a.apply(Opcode::greater, a.constant(0)); }

Term choose(Term condition, Term if_positive, Term otherwise) {
  return if_positive.apply(Opcode::only_if, condition) + otherwise.apply(Opcode::unless, condition);
}

/// log(A + d) - log(A) as a series in d/A. Where that does not hold, the difference is so large
/// that the two logarithms can simply be subtracted.
struct LogSeries {
  explicit LogSeries(Dual a)
      : linear(a.tangent / a.value), bend(linear), holds(linear.constant(1)) {
    if (a.tangent.value == kNone) return;
    bend = linear * linear *
           series(linear, 13, [](int k) { return (k % 2 == 0 ? -1.0 : 1.0) / (k + 2); });
    const Term room = dot(a.value, a.value) * (kLargestLogArgument * kLargestLogArgument) -
                      dot(a.tangent, a.tangent);
    const Term same_side = holds.apply(Opcode::fold_like, a.value.apply(Opcode::im))
                               .apply(Opcode::fold_like, a.moved().apply(Opcode::im));
    holds = positive_part(room) * a.value.apply(Opcode::re).apply(Opcode::greater, same_side);
  }

  [[nodiscard]] Term sum() const { return linear + bend; }

  Term linear, bend;
  Term holds;  ///< positive if d is small, and does not cross the branch cut
};

/// a^b is exp(b·log a), and this is the difference of that exponent.
struct PowerSeries {
  PowerSeries(Dual a, Dual b)
      : log(a),
        exponent(b.tangent * (a.value.apply(Opcode::log) + log.sum()) + b.value * log.sum()),
        holds(log.holds * positive_part(exponent.constant(std::pow(kLargestSeriesArgument, 2)) -
                                        dot(exponent, exponent))) {}

  LogSeries log;
  Term exponent, holds;
};

}  // namespace

Term binomial_difference(Dual base, int power) {
  Term sum = base.tangent;
  double coefficient = 1;
  for (int k = 1; k < power; ++k) {
    coefficient *= (power - k + 1.0) / k;
    sum = (sum + base.value.apply(Opcode::power, sum.constant(k)) * coefficient) * base.tangent;
  }
  return sum;
}

Term exp_bend(Term d) {
  return d * d * series(d, 14, [](int k) { return inverse_factorial(k + 2); });
}

Term wave_bend(Term value, Term slope, Term d, double sign) {
  const Term u = d * d * sign;
  const Term even = series(u, 7, [](int k) { return inverse_factorial(2 * k + 2); });
  const Term odd = series(u, 7, [](int k) { return inverse_factorial(2 * k + 3); });
  return u * (value * even + slope * d * odd);
}

Term log_difference(Term f, Dual a) {
  const LogSeries log(a);
  return choose(log.holds, log.sum(), a.moved().apply(Opcode::log) - f);
}

Term log_bend(Dual f, Dual a) {
  const LogSeries log(a);
  return choose(log.holds, log.bend, f.tangent - log.linear);
}

Term power_difference(Term f, Dual a, Dual b) {
  const PowerSeries power(a, b);
  return choose(power.holds, f * (power.exponent + exp_bend(power.exponent)),
                a.moved().apply(Opcode::power, b.moved()) - f);
}

Term power_bend(Dual f, Dual a, Dual b, Term linear_term) {
  const PowerSeries power(a, b);
  const Term bend =
      exp_bend(power.exponent) + b.value * power.log.bend + b.tangent * power.log.sum();
  return choose(power.holds, f.value * bend, f.tangent - linear_term);
}

// Both follow from (F + difference)² = |A + d|².

Term modulus_difference(Term f, Dual a) {
  const Term sum = f + a.moved().apply(Opcode::abs);
  return (dot(a.value + a.moved(), a.tangent) / sum).apply(Opcode::only_if, sum);
}

Term modulus_bend(Dual f, Dual a) {
  return choose(f.value, (dot(a.tangent, a.tangent) - f.tangent * f.tangent) / (f.value * 2),
                f.tangent);
}

Term fold_difference(Term f, Dual a) {
  const Term along = a.tangent.apply(Opcode::fold_like, a.value);
  return along.apply(Opcode::greater, f * -2 - along);
}

Term fold_bend(Term f, Dual a) {
  return positive_part((f + a.tangent.apply(Opcode::fold_like, a.value)) * -2);
}

}  // namespace esc
