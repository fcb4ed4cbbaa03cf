#include "formula/real_graph.hpp"

#include <bit>
#include <cmath>
#include <utility>

namespace esc {
namespace {

constexpr std::uint64_t kSignBit = 1ULL << 63;

/// The b with a = -b, if `a` is a negation. Signs are moved outwards, until a sum absorbs them.
std::optional<Real> negated(Real a) {
  const RealNode& node = (*a.graph)[a.value];
  if (node.op != Operation::bit_xor) return std::nullopt;
  const std::optional<double> mask = Real{a.graph, node.in[1]}.number();
  if (!mask || std::bit_cast<std::uint64_t>(*mask) != kSignBit) return std::nullopt;
  return Real{a.graph, node.in[0]};
}

bool is_dropped_zero(Real a) { return a.number() == 0.0 && a.graph->drops_zeros(); }

/// Whether adding it changes nothing; x + -0 is x even for a zero.
bool is_neutral(Real a) {
  const std::optional<double> number = a.number();
  return is_dropped_zero(a) || (number == 0.0 && std::signbit(*number));
}

/// Whether a product with it needs no multiplication.
bool is_trivial_factor(Real a) {
  return a.number() == 1.0 || a.number() == -1.0 || is_dropped_zero(a);
}

}  // namespace

int operand_count(Operation op) {
  if (op == Operation::call) return 4;
  return op >= Operation::mul_add ? 3 : (op >= Operation::add ? 2 : 1);
}

Real Real::constant(double number) const { return graph->constant(number); }
Real Real::pattern(std::uint64_t bits) const { return constant(std::bit_cast<double>(bits)); }
Real Real::apply(Operation op, Real b, Real c) const {
  return graph->apply(op, value, b.value, c.value);
}

std::optional<double> Real::number() const {
  const RealNode& node = (*graph)[value];
  return node.kind == RealNode::Kind::constant ? std::optional(node.number) : std::nullopt;
}

Real operator-(Real a) {
  if (const auto number = a.number()) return a.constant(-*number);
  if (const auto inner = negated(a)) return *inner;
  return a.apply(Operation::bit_xor, a.pattern(kSignBit));
}

Real operator+(Real a, Real b) {
  if (const auto x = a.number(), y = b.number(); x && y) return a.constant(*x + *y);
  if (is_neutral(b)) return a;
  if (is_neutral(a)) return b;
  if (const auto inner = negated(b)) return a.apply(Operation::subtract, *inner);
  if (const auto inner = negated(a)) return b.apply(Operation::subtract, *inner);
  return a.value < b.value ? a.apply(Operation::add, b) : b.apply(Operation::add, a);
}

Real operator-(Real a, Real b) { return a + -b; }

Real operator*(Real a, Real b) {
  if (const auto x = a.number(), y = b.number(); x && y) return a.constant(*x * *y);
  if (a.number()) std::swap(a, b);
  if (is_dropped_zero(b)) return b;
  if (const auto inner = negated(a)) return -(*inner * b);
  if (const auto inner = negated(b)) return -(a * *inner);
  if (b.number() == 1.0) return a;
  if (b.number() == -1.0) return -a;
  if (b.number() == 2.0) return a + a;
  return a.value < b.value ? a.apply(Operation::multiply, b) : b.apply(Operation::multiply, a);
}

Real operator/(Real a, Real b) {
  if (const auto x = a.number(), y = b.number(); x && y) return a.constant(*x / *y);
  return a.apply(Operation::divide, b);
}

Real mul_add(Real a, Real b, Real c) {
  if (is_trivial_factor(a) || is_trivial_factor(b) || is_neutral(c)) return a * b + c;
  const auto take_sign = [](Real& operand) {
    const auto inner = negated(operand);
    operand = inner.value_or(operand);
    return inner.has_value();
  };
  const bool first_is_negative = take_sign(a);
  const bool negative_product = first_is_negative != take_sign(b);
  const bool subtracts = take_sign(c);
  using enum Operation;
  return a.apply(
      negative_product ? (subtracts ? neg_mul_sub : neg_mul_add) : (subtracts ? mul_sub : mul_add),
      b, c);
}

Real abs(Real a) {
  if (const auto number = a.number()) return a.constant(std::abs(*number));
  return negated(a).value_or(a).apply(Operation::bit_and, a.pattern(~kSignBit));
}

Real times_sign(Real a, Real b) {
  if (const auto number = b.number()) return std::signbit(*number) ? -a : a;
  if (is_dropped_zero(a)) return a;
  return a.apply(Operation::bit_xor, b.apply(Operation::bit_and, b.pattern(kSignBit)));
}

Real RealGraph::constant(double number) {
  return add({.kind = RealNode::Kind::constant, .number = number});
}

Real RealGraph::input(int home, bool is_invariant) {
  return add({.kind = RealNode::Kind::input, .home = home, .is_invariant = is_invariant});
}

Real RealGraph::apply(Operation op, Value a, Value b, Value c) {
  return add({.op = op, .in = {a, b, c, kNone}});
}

std::array<Real, 2> RealGraph::call(Opcode function, const std::array<Value, 4>& operands) {
  const Real x = add({.op = Operation::call, .function = function, .in = operands});
  return {x, add({.kind = RealNode::Kind::imaginary_part, .in = {x.value, kNone, kNone, kNone}})};
}

Real RealGraph::add(RealNode node) {
  for (const Value operand : node.in) {
    if (operand != kNone && !nodes_[operand].is_invariant) node.is_invariant = false;
  }
  const Key key{
      node.kind, node.op, node.function, node.in, std::bit_cast<std::uint64_t>(node.number),
      node.home};
  const auto [entry, is_new] = known_.try_emplace(key, size());
  if (is_new) nodes_.push_back(node);
  return {this, entry->second};
}

}  // namespace esc
