#include "formula/graph.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdlib>
#include <utility>

#include "base/big_complex.hpp"
#include "formula/rules.hpp"

namespace esc {
namespace {

bool gives_exactly(const Rules& rules, std::complex<double> a, std::complex<double> b,
                   std::complex<double> result) {
  if (rules.op >= kFirstCall) return false;
  constexpr int kBitsOfAnySum = 2200;
  BigComplex exact(kBitsOfAnySum);
  exact.assign(BigComplex(a));
  rules.deep.big(exact, BigComplex(b));
  exact.subtract(BigComplex(result));
  return exact.is_zero();
}

}  // namespace

Value Graph::constant(std::complex<double> number) {
  return add({.op = Opcode::constant, .number = number, .is_real = number.imag() == 0});
}

Value Graph::rounded_constant(std::complex<double> number, const Origin& origin) {
  const auto index = static_cast<int>(std::ranges::find(origins_, origin) - origins_.begin());
  if (index == std::ssize(origins_)) origins_.push_back(origin);
  return add(
      {.op = Opcode::constant, .number = number, .origin = index, .is_real = number.imag() == 0});
}

Value Graph::variable(Variable variable) {
  // The value before z is about its square root, in the commonest case.
  const double degree = variable == kZ ? 1 : (variable == kZPrev ? 0.5 : 0);
  return add({.op = Opcode::variable,
              .variable = variable,
              .inputs = 1U << variable,
              .is_real = variable == kN || variable == kPixel,
              .degree = degree});
}

Value Graph::apply(Opcode op, Value a, Value b) {
  const Rules& rules = rules_of(op);
  const Node left = nodes_[a];
  const Node right = b == kNone ? Node{.is_real = true} : nodes_[b];
  if (left.op == Opcode::constant && right.op == Opcode::constant) {
    const std::complex<double> number = rules.evaluate(left.number, right.number);
    const bool is_exact = left.origin < 0 && right.origin < 0 &&
                          gives_exactly(rules, left.number, right.number, number);
    return is_exact ? constant(number) : rounded_constant(number, {op, a, b});
  }
  if (op == Opcode::power && right.op == Opcode::constant && is_whole_power(right.number)) {
    return whole_power(a, static_cast<int>(right.number.real()));
  }
  if (op == Opcode::multiply && a == b) return apply(Opcode::square, a);

  Node node{op, a, b};
  node.inputs = left.inputs | right.inputs;
  node.is_real = rules.range == Range::real ||
                 (rules.range == Range::real_on_reals && left.is_real && right.is_real);
  node.is_holomorphic = rules.is_holomorphic && left.is_holomorphic && right.is_holomorphic;
  node.has_fold = op == Opcode::fold || left.has_fold || right.has_fold;
  node.degree = std::isnan(left.degree + right.degree) ? NAN : rules.degree(left, right);
  find_power(node);
  return add(node);
}

// The order of the products fixes the rounding, and is the same as in the tuned kernels.
Value Graph::whole_power(Value base, int exponent) {
  if (exponent < 0) return apply(Opcode::divide, constant(1), whole_power(base, -exponent));
  if (exponent <= 1) return exponent == 0 ? constant(1) : base;
  if (exponent % 2 == 0) return apply(Opcode::square, whole_power(base, exponent / 2));
  return apply(Opcode::multiply, whole_power(base, exponent - 1), base);
}

void Graph::find_power(Node& node) const {
  // Negative powers don't combine: z^-1·z^3 has a pole that z^2 lacks.
  const auto power_in = [&](Value value) {
    const Node& factor = nodes_[value];
    return factor.exponent > 0 ? std::pair(factor.base, factor.exponent) : std::pair(value, 1);
  };
  const auto set = [&](Value base, int exponent) {
    if (std::abs(exponent) > kLargestWholePower) return;
    node.base = base;
    node.exponent = exponent;
  };
  const auto [base, exponent] = power_in(node.a);
  if (node.op == Opcode::square) {
    set(base, 2 * exponent);
  } else if (node.op == Opcode::multiply && power_in(node.b).first == base) {
    set(base, exponent + power_in(node.b).second);
  } else if (node.op == Opcode::divide && nodes_[node.a].number == 1.0 &&
             power_in(node.b).second > 1) {
    set(power_in(node.b).first, -power_in(node.b).second);
  }
}

Value Graph::add(Node node) {
  std::tuple<Opcode, std::int64_t, std::int64_t, int> key{node.op, node.a, node.b, -1};
  if (node.op == Opcode::variable) key = {node.op, node.variable, 0, -1};
  // By their bits, as the sign of a zero decides the side of a branch cut.
  if (node.op == Opcode::constant) {
    key = {node.op, std::bit_cast<std::int64_t>(node.number.real()),
           std::bit_cast<std::int64_t>(node.number.imag()), node.origin};
  }
  const auto [entry, is_new] = known_.try_emplace(key, size());
  if (node.base == kNone) node.base = size();
  if (is_new) nodes_.push_back(node);
  return entry->second;
}

std::vector<Value> Graph::last_readers(std::span<const Value> results) const {
  std::vector<Value> readers(nodes_.size(), kNone);
  for (const Value result : results) readers[result] = size();
  for (Value v = size() - 1; v >= 0; --v) {
    if (readers[v] == kNone) continue;
    for (const Value operand : {nodes_[v].a, nodes_[v].b}) {
      if (operand != kNone && readers[operand] == kNone) readers[operand] = v;
    }
  }
  return readers;
}

std::vector<Value> Graph::needed_by(std::span<const Value> results) const {
  std::vector<Value> needed = last_readers(results);
  for (Value v = 0; v < size(); ++v) needed[v] = needed[v] == kNone ? kNone : v;
  return needed;
}

}  // namespace esc
