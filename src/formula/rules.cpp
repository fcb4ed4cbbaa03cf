// One row for each operation. The parser takes its functions from here, and the graph, the
// derivatives and the deep arithmetic their rules. Only the form that the kernels run is
// elsewhere: in lowering.cpp for arithmetic, and in kernel/generic/functions.hpp for a function.
#include "formula/rules.hpp"

#include <algorithm>
#include <cmath>

#include "base/big_complex.hpp"
#include "base/check.hpp"
#include "base/wide_complex.hpp"
#include "formula/differences.hpp"

namespace esc {
namespace {

using Complex = std::complex<double>;
using Operand = const Node&;

Complex constant_power(Complex base, Complex exponent) {
  if (!is_whole_power(exponent)) return base == 0.0 ? base : std::pow(base, exponent);
  Complex product = 1;
  for (int k = 0; k < static_cast<int>(std::abs(exponent.real())); ++k) product *= base;
  return exponent.real() < 0 ? 1.0 / product : product;
}

Complex fold_like(Complex a, Complex b) {
  return {a.real() * std::copysign(1.0, b.real()), a.imag() * std::copysign(1.0, b.imag())};
}

double same_degree(Operand a, Operand /*b*/) { return a.degree; }
double larger_degree(Operand a, Operand b) { return std::max(a.degree, b.degree); }
double summed_degree(Operand a, Operand b) { return a.degree + b.degree; }
/// A transcendental function follows no power law, unless its operands stay bounded.
double no_degree(Operand a, Operand b) { return a.degree <= 0 && b.degree <= 0 ? 0 : NAN; }

double below_any_power(Operand /*a*/, Operand /*b*/) { return 0; }

/// WideComplex and BigComplex have the same operations.
template <class Rule>
constexpr DeepRule for_both(Rule rule) {
  return {rule, rule};
}

template <void (BigComplex::*Function)()>
constexpr DeepRule kBigOnly{nullptr, [](BigComplex& a, const BigComplex&) { (a.*Function)(); }};

Term times_i(Term a) { return a * a.constant({0, 1}); }
Term log_of(Term a) { return a.apply(Opcode::log); }
Term root_of(Term a) { return a.apply(Opcode::power, a.constant(0.5)); }
Term cosine_from_sine(Term a) { return root_of(a.constant(1) - a * a); }
Term tanh_of(Term a) {
  return a.constant(1) - a.constant(2) / ((a * 2).apply(Opcode::exp) + a.constant(1));
}

/// For a derivative that would be 0 / 0 where `a` is 0, as it is when an orbit starts there.
Term away_from_zero(Term derivative, Term a) {
  const Term folded = a.apply(Opcode::fold);
  return derivative.apply(Opcode::only_if, folded.apply(Opcode::re) + folded.apply(Opcode::im));
}

Term power_tangent(Term f, Dual a, Dual b) {
  return away_from_zero(f * (b.value * (a.tangent / a.value) + log_of(a.value) * b.tangent),
                        a.value);
}

constexpr Rules kRules[]{
    {.op = Opcode::add,
     .evaluate = [](Complex a, Complex b) { return a + b; },
     .degree = larger_degree,
     .tangent = [](Term, Dual a, Dual b) { return a.tangent + b.tangent; },
     .deep = for_both([](auto& a, const auto& b) { a.add(b); })},
    {.op = Opcode::subtract,
     .evaluate = [](Complex a, Complex b) { return a - b; },
     .degree = larger_degree,
     .tangent = [](Term, Dual a, Dual b) { return a.tangent - b.tangent; },
     .deep = for_both([](auto& a, const auto& b) { a.subtract(b); })},
    // Subtracting from 0 keeps -1 on the upper side of the branch cut.
    {.op = Opcode::negate,
     .evaluate = [](Complex a, Complex) { return Complex(0) - a; },
     .degree = same_degree,
     .tangent = [](Term, Dual a, Dual) { return -a.tangent; },
     .deep = for_both([](auto& a, const auto&) { a.negate(); })},
    {.op = Opcode::multiply,
     .evaluate = [](Complex a, Complex b) { return a * b; },
     .degree = summed_degree,
     .tangent = [](Term, Dual a, Dual b) { return a.tangent * b.value + a.value * b.tangent; },
     .deep = for_both([](auto& a, const auto& b) { a.multiply(b); }),
     .difference = [](Term, Dual a, Dual b) { return a.tangent * b.moved() + a.value * b.tangent; },
     .bend = [](Dual, Dual a, Dual b) { return a.tangent * b.tangent; }},
    {.op = Opcode::scale,
     .evaluate = [](Complex a, Complex b) { return a * b.real(); },
     .degree = summed_degree,
     .tangent = [](Term, Dual a, Dual b) { return a.tangent * b.value + a.value * b.tangent; },
     .deep = for_both([](auto& a, const auto& b) { a.scale(b); })},
    {.op = Opcode::square,
     .evaluate = [](Complex a, Complex) { return a * a; },
     .degree = [](Operand a, Operand) { return 2 * a.degree; },
     .tangent = [](Term, Dual a, Dual) { return a.value * 2 * a.tangent; },
     .deep = for_both([](auto& a, const auto&) { a.square(); }),
     .difference = [](Term, Dual a, Dual) { return a.tangent * (a.value + a.moved()); },
     .bend = [](Dual, Dual a, Dual) { return a.tangent * a.tangent; }},
    {.op = Opcode::divide,
     .evaluate = [](Complex a, Complex b) { return a / b; },
     .degree = [](Operand a, Operand b) { return a.degree - b.degree; },
     .tangent = [](Term f, Dual a, Dual b) { return (a.tangent - f * b.tangent) / b.value; },
     .deep = {nullptr, [](BigComplex& a, const BigComplex& b) { a.divide(b); }},
     .difference = [](Term f, Dual a, Dual b) { return (a.tangent - f * b.tangent) / b.moved(); },
     .bend = [](Dual f, Dual, Dual b) { return -(f.tangent * b.tangent / b.value); }},
    {.op = Opcode::power,
     .range = Range::complex,
     .evaluate = constant_power,
     .degree =
         [](Operand a, Operand b) {
           return b.op == Opcode::constant ? a.degree * b.number.real() : no_degree(a, b);
         },
     .tangent = power_tangent,
     .deep = {nullptr, [](BigComplex& a, const BigComplex& b) { a.raise_to(b); }},
     .expansion = [](Term a, Term b) {
       const Node& base = (*a.graph)[a.value];
       return base.op == Opcode::constant && base.number != 0.0 ? (b * log_of(a)).apply(Opcode::exp) : Term{a.graph, kNone}; },
     .difference = power_difference,
     .bend = [](Dual f, Dual a, Dual b) { return power_bend(f, a, b, power_tangent(f.value, a, b)); }},
    {.op = Opcode::exp,
     .name = "exp",
     .evaluate = [](Complex a, Complex) { return std::exp(a); },
     .degree = no_degree,
     .tangent = [](Term f, Dual a, Dual) { return f * a.tangent; },
.deep = kBigOnly<&BigComplex::exp>,
.difference = [](Term f, Dual a, Dual) { return exp_difference(f, a); },
.bend = [](Dual f, Dual a, Dual) { return exp_bend(f, a); }},
    {.op = Opcode::log,
     .name = "log",
     .range = Range::complex,
     .evaluate = [](Complex a, Complex) { return std::log(a); },
     .degree = below_any_power,
     .tangent = [](Term, Dual a, Dual) { return a.tangent / a.value; },
.deep = kBigOnly<&BigComplex::log>,
.difference = [](Term f, Dual a, Dual) { return log_difference(f, a); },
.bend = [](Dual f, Dual a, Dual) { return log_bend(f, a); }},
    {.op = Opcode::sqrt,
     .name = "sqrt",
     .range = Range::complex,
     .evaluate = [](Complex a, Complex) { return std::sqrt(a); },
     .degree = [](Operand a, Operand) { return a.degree / 2; },
     .tangent = [](Term f, Dual a, Dual) { return a.tangent / (f + f); },
.expansion = [](Term a, Term) { return root_of(a); }},
    {.op = Opcode::sin,
     .name = "sin",
     .evaluate = [](Complex a, Complex) { return std::sin(a); },
     .degree = no_degree,
     .tangent = [](Term, Dual a, Dual) { return a.value.apply(Opcode::cos) * a.tangent; },
.deep = kBigOnly<&BigComplex::sin>,
.bend = [](Dual f, Dual a, Dual) { return wave_bend(f.value, a.value.apply(Opcode::cos), a.tangent, -1); }},
    {.op = Opcode::cos,
     .name = "cos",
     .evaluate = [](Complex a, Complex) { return std::cos(a); },
     .degree = no_degree,
     .tangent = [](Term, Dual a, Dual) { return -(a.value.apply(Opcode::sin) * a.tangent); },
.deep = kBigOnly<&BigComplex::cos>,
.bend = [](Dual f, Dual a, Dual) { return wave_bend(f.value, -a.value.apply(Opcode::sin), a.tangent, -1); }},
    {.op = Opcode::tan,
     .name = "tan",
     .evaluate = [](Complex a, Complex) { return std::tan(a); },
     .degree = no_degree,
     .tangent = [](Term f, Dual a, Dual) { return (f * f + f.constant(1)) * a.tangent; },
.expansion = [](Term a, Term) { return -times_i(tanh_of(times_i(a))); }},
    // Through the result, these two derivatives take the same side of a branch cut as it does.
    {.op = Opcode::asin,
     .name = "asin",
     .range = Range::complex,
     .evaluate = [](Complex a, Complex) { return std::asin(a); },
     .degree = below_any_power,
     .tangent = [](Term f, Dual a, Dual) { return a.tangent / f.apply(Opcode::cos); },
.expansion = [](Term a, Term) { return -times_i(log_of(times_i(a) + cosine_from_sine(a))); }},
    {.op = Opcode::acos,
     .name = "acos",
     .range = Range::complex,
     .evaluate = [](Complex a, Complex) { return std::acos(a); },
     .degree = below_any_power,
     .tangent = [](Term f, Dual a, Dual) { return -(a.tangent / f.apply(Opcode::sin)); },
.expansion = [](Term a, Term) { return -times_i(log_of(a + times_i(cosine_from_sine(a)))); }},
    {.op = Opcode::atan,
     .name = "atan",
     .evaluate = [](Complex a, Complex) { return std::atan(a); },
     .degree = below_any_power,
     .tangent = [](Term f, Dual a,
                   Dual) { return a.tangent / (a.value * a.value + f.constant(1)); },
.expansion = [](Term a, Term) { const Term one = a.constant(1); return times_i(log_of(one - times_i(a)) - log_of(one + times_i(a))) * 0.5; }},
    {.op = Opcode::sinh,
     .name = "sinh",
     .evaluate = [](Complex a, Complex) { return std::sinh(a); },
     .degree = no_degree,
     .tangent = [](Term, Dual a, Dual) { return a.value.apply(Opcode::cosh) * a.tangent; },
.deep = kBigOnly<&BigComplex::sinh>,
.bend = [](Dual f, Dual a, Dual) { return wave_bend(f.value, a.value.apply(Opcode::cosh), a.tangent, 1); }},
    {.op = Opcode::cosh,
     .name = "cosh",
     .evaluate = [](Complex a, Complex) { return std::cosh(a); },
     .degree = no_degree,
     .tangent = [](Term, Dual a, Dual) { return a.value.apply(Opcode::sinh) * a.tangent; },
.deep = kBigOnly<&BigComplex::cosh>,
.bend = [](Dual f, Dual a, Dual) { return wave_bend(f.value, a.value.apply(Opcode::sinh), a.tangent, 1); }},
    {.op = Opcode::tanh,
     .name = "tanh",
     .evaluate = [](Complex a, Complex) { return std::tanh(a); },
     .degree = no_degree,
     .tangent = [](Term f, Dual a, Dual) { return (f.constant(1) - f * f) * a.tangent; },
.expansion = [](Term a, Term) { return tanh_of(a); }},
    {.op = Opcode::conj,
     .name = "conj",
     .is_holomorphic = false,
     .evaluate = [](Complex a, Complex) { return std::conj(a); },
     .degree = same_degree,
     .tangent = [](Term, Dual a, Dual) { return a.tangent.apply(Opcode::conj); },
     .deep = for_both([](auto& a, const auto&) { a.conjugate(); })},
    {.op = Opcode::re,
     .name = "re",
     .is_holomorphic = false,
     .range = Range::real,
     .evaluate = [](Complex a, Complex) { return Complex(a.real()); },
     .degree = same_degree,
     .tangent = [](Term, Dual a, Dual) { return a.tangent.apply(Opcode::re); },
     .deep = for_both([](auto& a, const auto&) { a.keep_real(); })},
    {.op = Opcode::im,
     .name = "im",
     .is_holomorphic = false,
     .range = Range::real,
     .evaluate = [](Complex a, Complex) { return Complex(a.imag()); },
     .degree = same_degree,
     .tangent = [](Term, Dual a, Dual) { return a.tangent.apply(Opcode::im); },
     .deep = for_both([](auto& a, const auto&) { a.keep_imaginary(); })},
    {.op = Opcode::abs,
     .name = "abs",
     .is_holomorphic = false,
     .range = Range::real,
     .evaluate = [](Complex a, Complex) { return Complex(std::abs(a)); },
     .degree = same_degree,
     .tangent =
         [](Term f, Dual a, Dual) {
           if ((*f.graph)[a.value.value].is_real)
             return a.tangent.apply(Opcode::fold_like, a.value);
           return (dot(a.value, a.tangent) / f).apply(Opcode::only_if, f);
         },
     .deep = kBigOnly<&BigComplex::keep_modulus>,
     .expansion = [](Term a, Term) { return (*a.graph)[a.value].is_real ? a.apply(Opcode::fold) : Term{a.graph, kNone}; },
     .difference = [](Term f, Dual a, Dual) { return modulus_difference(f, a); },
     .bend = [](Dual f, Dual a, Dual) { return modulus_bend(f, a); }},
    {.op = Opcode::arg,
     .name = "arg",
     .is_holomorphic = false,
     .range = Range::real,
     .evaluate = [](Complex a, Complex) { return Complex(std::arg(a)); },
     .degree = below_any_power,
     .tangent = [](Term, Dual a, Dual) { return (a.tangent / a.value).apply(Opcode::im); },
.expansion = [](Term a, Term) { return log_of(a).apply(Opcode::im); }},
    {.op = Opcode::fold,
     .name = "fold",
     .is_holomorphic = false,
     .evaluate = [](Complex a, Complex) { return fold_like(a, a); },
     .degree = same_degree,
     .tangent = [](Term, Dual a, Dual) { return a.tangent.apply(Opcode::fold_like, a.value); },
     .deep = for_both([](auto& a, const auto&) { a.fold_like(a); }),
.difference = [](Term f, Dual a, Dual) { return fold_difference(f, a); },
.bend = [](Dual f, Dual a, Dual) { return fold_bend(f.value, a); }},
    // Users can't type the rest. They occur in derivatives, whose bends are never needed.
    {.op = Opcode::fold_like,
     .is_holomorphic = false,
     .evaluate = fold_like,
     .degree = same_degree,
     .tangent = [](Term, Dual a, Dual b) { return a.tangent.apply(Opcode::fold_like, b.value); },
     .deep = for_both([](auto& a, const auto& b) { a.fold_like(b); }),
     .difference = [](Term f, Dual a, Dual b) {
       return a.tangent.apply(Opcode::fold_like, b.moved()) + (a.value.apply(Opcode::fold_like, b.moved()) - f); }},
    {.op = Opcode::greater,
     .is_holomorphic = false,
     .evaluate = [](Complex a, Complex b) { return Complex(std::max(a.real(), b.real()), std::max(a.imag(), b.imag())); },
     .degree = larger_degree,
     .tangent = [](Term, Dual a, Dual b) {
       const Term lead = (a.tangent - b.tangent).apply(Opcode::fold_like, a.value - b.value);
       return (a.tangent + b.tangent + lead) * 0.5; },
     .deep = {nullptr, [](BigComplex& a, const BigComplex& b) { a.keep_greater(b); }}},
    {.op = Opcode::only_if,
     .is_holomorphic = false,
     .evaluate = [](Complex a, Complex b) { return b.real() > 0 ? a : Complex(); },
     .degree = same_degree,
     .tangent = [](Term, Dual a, Dual b) { return a.tangent.apply(Opcode::only_if, b.value); },
     .deep = {nullptr, [](BigComplex& a, const BigComplex& b) { if ((mpfr_sgn)(b.x) <= 0) a.clear(); }}},
    {.op = Opcode::unless,
     .is_holomorphic = false,
     .evaluate = [](Complex a, Complex b) { return b.real() > 0 ? Complex() : a; },
     .degree = same_degree,
     .tangent = [](Term, Dual a, Dual b) { return a.tangent.apply(Opcode::unless, b.value); },
     .deep = {nullptr, [](BigComplex& a, const BigComplex& b) { if ((mpfr_sgn)(b.x) > 0) a.clear(); }}},
};

}  // namespace

std::span<const Rules> all_rules() { return kRules; }

const Rules& rules_of(Opcode op) {
  const Rules* rules = std::ranges::find(kRules, op, &Rules::op);
  ESCAPADE_CHECK(rules != std::end(kRules));
  return *rules;
}

bool is_whole_power(Complex exponent) {
  return exponent == std::round(exponent.real()) && std::abs(exponent) <= kLargestWholePower;
}

}  // namespace esc
