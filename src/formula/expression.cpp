#include "formula/expression.hpp"

#include <cmath>
#include <utility>

namespace esc {
namespace {

using Complex = std::complex<double>;

/// Whole powers are products, so that i^2 is exactly -1.
Complex constant_power(Complex base, Complex exponent) {
  const double p = exponent.real();
  if (exponent.imag() != 0 || p != std::round(p) || std::abs(p) > 1024) {
    return base == 0.0 ? base : std::pow(base, exponent);
  }
  Complex product = 1;
  for (int k = 0; k < static_cast<int>(std::abs(p)); ++k) product *= base;
  return p < 0 ? 1.0 / product : product;
}

Complex evaluate(Operator op, Complex a, Complex b) {
  switch (op) {
    case Operator::negate: return Complex(0) - a;  // keeps -1 on the upper side of the branch cut
    case Operator::exp: return std::exp(a);
    case Operator::log: return std::log(a);
    case Operator::sqrt: return std::sqrt(a);
    case Operator::sin: return std::sin(a);
    case Operator::cos: return std::cos(a);
    case Operator::tan: return std::tan(a);
    case Operator::sinh: return std::sinh(a);
    case Operator::cosh: return std::cosh(a);
    case Operator::tanh: return std::tanh(a);
    case Operator::conj: return std::conj(a);
    case Operator::re: return a.real();
    case Operator::im: return a.imag();
    case Operator::abs: return std::abs(a);
    case Operator::fold: return {std::abs(a.real()), std::abs(a.imag())};
    case Operator::add: return a + b;
    case Operator::subtract: return a - b;
    case Operator::multiply: return a * b;
    case Operator::divide: return a / b;
    default: return constant_power(a, b);
  }
}

}  // namespace

Expression constant(Complex value) {
  return std::make_shared<Term>(Term{Operator::constant, nullptr, nullptr, value});
}

Expression make_term(Operator op, Expression left, Expression right) {
  if (left && left->op == Operator::constant && (!right || right->op == Operator::constant)) {
    return constant(evaluate(op, left->value, right ? right->value : 0));
  }
  return std::make_shared<Term>(Term{op, std::move(left), std::move(right), 0});
}

}  // namespace esc
