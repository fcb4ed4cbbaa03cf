// The order of the operations fixes the counts of chaotic points, and so the picture. It is that of
// kernel/generic/complex.hpp, so that a formula draws the same through any kernel.
#include "formula/lowering.hpp"

#include <algorithm>
#include <cmath>

namespace esc {
namespace {

Parts operator-(Parts a) { return {-a.x, -a.y}; }
Parts operator*(Parts a, Real factor) { return {a.x * factor, a.y * factor}; }

Parts operator*(Parts a, Parts b) {
  return {mul_add(a.x, b.x, -(a.y * b.y)), mul_add(a.x, b.y, a.y * b.x)};
}

Parts multiply_add(Parts a, Parts b, Parts c) {
  return {mul_add(a.x, b.x, mul_add(-a.y, b.y, c.x)), mul_add(a.x, b.y, mul_add(a.y, b.x, c.y))};
}

Parts square(Parts a) { return {mul_add(a.x, a.x, -(a.y * a.y)), (a.x + a.x) * a.y}; }

Parts square_add(Parts a, Parts c) {
  const Real t = mul_add(-a.y, a.y, c.x);
  const Real y = mul_add(a.x + a.x, a.y, c.y);
  return {mul_add(a.x, a.x, t), y};
}

/// A power of two near |a|, and its inverse, which keeps squares from overflowing and underflowing.
struct Size {
  Real power, inverse;
};

Size size_of(Parts a) {
  if (const auto x = a.x.number(), y = a.y.number(); x && y) {
    const int e = std::clamp(std::ilogb(std::max(std::abs(*x), std::abs(*y))), -1023, 1022);
    return {a.x.constant(std::ldexp(1.0, e)), a.x.constant(std::ldexp(1.0, -e))};
  }
  const auto exponent = [](Real part) {
    return part.apply(Operation::bit_and, part.constant(HUGE_VAL));
  };
  const Real larger =
      a.y.number() == 0.0 ? exponent(a.x) : exponent(a.x).apply(Operation::max, exponent(a.y));
  const Real power = larger.apply(Operation::min, larger.constant(0x1p1022));
  return {power, power.constant(0x1p1023).apply(Operation::subtract_bits, power)};
}

Real modulus(Parts a) {
  if (a.y.number() == 0.0) return abs(a.x);
  const Size size = size_of(a);
  return norm(a * size.inverse).apply(Operation::sqrt) * size.power;
}

/// As the inverse of its size, in fewer operations; but infinite for 0.
Real inverse_size_of(Parts a) {
  if (a.x.number() && a.y.number()) return size_of(a).inverse;
  const auto inverse = [](Real part) {
    return part.apply(Operation::bit_and_not, part.constant(HUGE_VAL));
  };
  return a.y.number() == 0.0 ? inverse(a.x)
                             : inverse(a.x).apply(Operation::min_halves, inverse(a.y));
}

Parts divide(Parts a, Parts b) {
  const Real scale = inverse_size_of(b);
  const Parts unit = b * scale;
  // The scale comes last, since a part of 1/b may underflow where the quotient does not.
  return a * (Parts{unit.x, -unit.y} * (scale.constant(1) / norm(unit))) * scale;
}

Parts divide_unscaled(Parts a, Parts b) {
  if (b.y.number() == 0.0) return a * (b.x.constant(1) / b.x);
  return a * (Parts{b.x, -b.y} * (b.x.constant(1) / norm(b)));
}

Real modulus_unscaled(Parts a) { return norm(a).apply(Operation::sqrt); }

Real greater(Real a, Real b) {
  return a.number() == 0.0 && b.number() == 0.0 ? a : a.apply(Operation::max, b);
}

Real gate(Opcode op, Real value, Real condition) {
  if (value.number() == 0.0) return value;
  const Real mask = value.constant(0).apply(Operation::less, condition);
  return op == Opcode::only_if ? value.apply(Operation::bit_and, mask)
                               : mask.apply(Operation::bit_and_not, value);
}

/// As update_stripe in kernel/generic/tracking.hpp.
Real next_stripe(Real stripe, Parts z) {
  const auto constant = [&](double number) { return stripe.constant(number); };
  const Real n = mul_add(z.x, z.x, mul_add(z.y, z.y, constant(kLeastNorm)));
  const Real r =
      n.pattern(kRootSeed).apply(Operation::subtract_bits, n.apply(Operation::halve_bits));
  const Real error = n * r * r;
  Real correction = constant(kRootCorrection[3]);
  for (int k = 2; k >= 0; --k)
    correction = mul_add(correction, error, constant(kRootCorrection[k]));
  const Real sine = z.y * r * correction;
  const Real u = sine * sine;
  const Real factor =
      mul_add(mul_add(u, constant(16 * kStripeWeight), constant(-20 * kStripeWeight)), u,
              constant(5 * kStripeWeight));
  return mul_add(sine, factor, stripe * constant(1 - kStripeWeight));
}

}  // namespace

Real norm(Parts a) { return mul_add(a.x, a.x, a.y * a.y); }

Real next_statistic(Statistic kind, Real statistic, Parts z, bool scales) {
  if (kind == Statistic::stripe) return next_stripe(statistic, scales ? z * size_of(z).inverse : z);
  const Real faded =
      mul_add(statistic, statistic.constant(kTrapGrowth), statistic.constant(kTrapCreep));
  return abs(z.x).apply(Operation::min, abs(z.y)).apply(Operation::min, faded);
}

const Lowering::Lowered& Lowering::lower(Value v) {
  using Form = Lowered::Form;
  if (lowered_[v].form != Form::missing) return lowered_[v];
  const Node& node = graph_[v];
  const Real any = variables_[kZ].x;
  if (node.op == Opcode::constant) {
    lowered_[v] = {{any.constant(node.number.real()), any.constant(node.number.imag())},
                   Form::leaf};
  } else if (node.op == Opcode::variable) {
    lowered_[v] = {variables_.at(node.variable), Form::leaf};
  } else {
    lowered_[v] = lower_operation(node);
  }
  return lowered_[v];
}

Lowering::Lowered Lowering::lower_operation(const Node& node) {
  using Form = Lowered::Form;
  const Lowered& first = lower(node.a);
  const Lowered& second = node.b == kNone ? first : lower(node.b);
  const Parts a = first.parts;
  const Parts b = second.parts;
  const Real zero = a.x.constant(0);
  const auto made = [](Parts parts) { return Lowered{parts, Form::other}; };
  switch (node.op) {
    case Opcode::negate: return made(-a);
    case Opcode::square: return {square(a), Form::square, a};
    case Opcode::conj: return made({a.x, -a.y});
    case Opcode::fold: return made({abs(a.x), abs(a.y)});
    case Opcode::re: return made({a.x, zero});
    case Opcode::im: return made({a.y, zero});
    case Opcode::abs: return made({scales_ ? modulus(a) : modulus_unscaled(a), zero});
    case Opcode::add: return made(sum(first, second));
    case Opcode::subtract:
      if (first.form == Form::square || (second.form == Form::leaf && b.x.number()))
        return made(sum(first, made(-b)));
      return made({a.x - b.x, a.y - b.y});
    case Opcode::multiply: return product(first, second);
    case Opcode::scale: return made(a * b.x);
    case Opcode::divide: return made(scales_ ? divide(a, b) : divide_unscaled(a, b));
    case Opcode::fold_like: return made({times_sign(a.x, b.x), times_sign(a.y, b.y)});
    case Opcode::greater: return made({greater(a.x, b.x), greater(a.y, b.y)});
    case Opcode::only_if:
    case Opcode::unless: return made({gate(node.op, a.x, b.x), gate(node.op, a.y, b.x)});
    default: break;
  }
  const auto [x, y] = zero.graph->call(node.op, {a.x.value, a.y.value, b.x.value, b.y.value});
  return made({x, y});
}

Lowering::Lowered Lowering::product(const Lowered& a, const Lowered& b) {
  using Form = Lowered::Form;
  if (a.form == Form::leaf && b.form != Form::leaf) return product(b, a);
  const auto is_real_constant = [](const Lowered& factor) {
    return factor.form == Form::leaf && factor.parts.x.number() && factor.parts.y.number() == 0.0;
  };
  if (is_real_constant(a)) return {b.parts * a.parts.x, Form::other};
  if (is_real_constant(b)) return {a.parts * b.parts.x, Form::other};
  return {a.parts * b.parts, Form::product, a.parts, b.parts};
}

Parts Lowering::sum(const Lowered& a, const Lowered& b) {
  for (const auto& [term, addend] : {std::pair(&a, b.parts), std::pair(&b, a.parts)}) {
    if (term->form == Lowered::Form::square) return square_add(term->a, addend);
    if (term->form == Lowered::Form::product) return multiply_add(term->a, term->b, addend);
  }
  return {a.parts.x + b.parts.x, a.parts.y + b.parts.y};
}

}  // namespace esc
