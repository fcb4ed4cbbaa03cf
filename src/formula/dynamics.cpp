#include "formula/dynamics.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "formula/parser.hpp"

namespace esc {
namespace {

constexpr double kTranscendental = std::numeric_limits<double>::quiet_NaN();

Expression built_in_step(const std::string& name, double power) {
  Expression z = make_term(Operator::z);
  if (name == "burning-ship") z = make_term(Operator::fold, z);
  if (name == "tricorn") z = make_term(Operator::conj, z);
  return make_term(Operator::add, make_term(Operator::power, z, constant(power)),
                   make_term(Operator::c));
}

/// Of a term that is a product of whole powers of z, of fold(z) or of conj(z).
std::optional<Polynomial> as_monomial(const Term& term) {
  if (term.op == Operator::z) return Polynomial{Family::mandelbrot, 1};
  if (!term.left) return std::nullopt;
  if (term.left->op == Operator::z && term.op == Operator::fold)
    return Polynomial{Family::burning_ship, 1};
  if (term.left->op == Operator::z && term.op == Operator::conj)
    return Polynomial{Family::tricorn, 1};
  const auto left = as_monomial(*term.left);
  if (!left) return std::nullopt;
  std::complex<double> power = 0;
  if (term.op == Operator::power && term.right->op == Operator::constant) {
    power = term.right->value * static_cast<double>(left->power);
    if (term.right->value != std::round(term.right->value.real())) return std::nullopt;
  } else if (term.op == Operator::multiply) {
    const auto right = as_monomial(*term.right);
    if (right && right->family == left->family) power = left->power + right->power;
  }
  if (power.real() < 1 || power.real() > 1024) return std::nullopt;
  return Polynomial{left->family, static_cast<int>(power.real())};
}

std::optional<Polynomial> as_polynomial(const Term& step) {
  if (step.op != Operator::add) return std::nullopt;
  const bool c_first = step.left->op == Operator::c;
  if (!c_first && step.right->op != Operator::c) return std::nullopt;
  const auto monomial = as_monomial(c_first ? *step.right : *step.left);
  return monomial && monomial->power >= 2 ? monomial : std::nullopt;
}

/// The exponent of the term's growth with |z|, or kTranscendental.
double degree_of(const Term& term) {
  if (!term.left) {
    // The value before z is about its square root, in the commonest case.
    return term.op == Operator::z ? 1 : (term.op == Operator::zprev ? 0.5 : 0);
  }
  const double a = degree_of(*term.left);
  const double b = term.right ? degree_of(*term.right) : 0;
  if (std::isnan(a) || std::isnan(b)) return kTranscendental;
  switch (term.op) {
    case Operator::add:
    case Operator::subtract: return std::max(a, b);
    case Operator::multiply: return a + b;
    case Operator::divide: return a - b;
    case Operator::sqrt: return a / 2;
    case Operator::log: return 0;
    case Operator::negate:
    case Operator::conj:
    case Operator::re:
    case Operator::im:
    case Operator::abs:
    case Operator::fold: return a;
    case Operator::power:
      if (term.right->op == Operator::constant) return a * term.right->value.real();
      [[fallthrough]];
    default: return a <= 0 && b <= 0 ? 0 : kTranscendental;
  }
}

}  // namespace

Dynamics analyse(const std::vector<std::string>& formulas, double power, const std::string& start,
                 bool julia) {
  Dynamics dynamics;
  dynamics.julia = julia;
  double log_degree = 0;
  for (const std::string& text : formulas) {
    dynamics.steps.push_back(is_built_in(text) ? built_in_step(text, power)
                                               : parse_expression(text));
    const double degree = degree_of(*dynamics.steps.back());
    dynamics.highest_degree = std::max(dynamics.highest_degree, degree);
    log_degree += std::log(degree) / static_cast<double>(formulas.size());
  }
  if (log_degree > 0.05) dynamics.degree = std::exp(log_degree);
  // A large radius makes smooth colouring exact. But exp and sin overflow within a step of it, and
  // orbits that merely drift would take long to reach it.
  dynamics.default_bailout = dynamics.degree > 0 ? 256 : 50;

  dynamics.start = start.empty() ? make_term(Operator::z) : parse_expression(start);
  const bool from_zero = start.empty() && !julia && is_built_in(formulas.front());
  if (from_zero) dynamics.first_count = 1;

  const Operator first = dynamics.start->op;
  const bool from_pixel = first == Operator::z || (first == Operator::c && !julia);
  if (formulas.size() == 1) {
    const std::optional<Polynomial> polynomial = as_polynomial(*dynamics.steps.front());
    if (from_pixel) dynamics.polynomial = polynomial;
    if (polynomial && !julia && first == Operator::constant && dynamics.start->value == 0.0) {
      dynamics.polynomial = polynomial;
      dynamics.start = make_term(Operator::z);
      dynamics.first_count = 1;
    }
  }
  return dynamics;
}

}  // namespace esc
