#include "formula/derivative.hpp"

#include <numeric>

#include "formula/rules.hpp"

namespace esc {
namespace {

bool is_one(Term term) {
  const Node& node = (*term.graph)[term.value];
  return node.number == 1.0 && node.origin < 0;
}

}  // namespace

Term operator-(Term a) { return a.apply(Opcode::negate); }

Term operator+(Term a, Term b) {
  if (a.value == kNone) return b;
  return b.value == kNone ? a : a.apply(Opcode::add, b);
}

Term operator-(Term a, Term b) { return a + -b; }

Term operator*(Term a, Term b) {
  if (a.value == kNone || b.value == kNone) return {a.graph, kNone};
  if (is_one(a)) return b;
  return is_one(b) ? a : a.apply(Opcode::multiply, b);
}

Term operator*(Term a, double b) { return a * a.constant(b); }

Term operator/(Term a, Term b) { return a.apply(Opcode::divide, b); }

Term dot(Term a, Term b) { return (a.apply(Opcode::conj) * b).apply(Opcode::re); }

std::vector<Value> differentiate(Graph& graph, std::initializer_list<Assignment> tangents) {
  std::vector<Value> themselves(graph.size());
  std::iota(themselves.begin(), themselves.end(), 0);
  return differentiate_at(graph, themselves, tangents);
}

std::vector<Value> differentiate_at(Graph& graph, std::span<const Value> values,
                                    std::initializer_list<Assignment> tangents) {
  std::vector<Value> result(values.size(), kNone);
  const auto dual = [&](Value v) {
    return v == kNone ? Dual{{&graph, kNone}, {&graph, kNone}}
                      : Dual{{&graph, values[v]}, {&graph, result[v]}};
  };
  for (Value v = 0; v < std::ssize(result); ++v) {
    if (values[v] == kNone) continue;
    const Node node = graph[v];  // a copy, as the graph grows
    const Dual a = dual(node.a);
    const Dual b = dual(node.b);
    if (node.op == Opcode::variable) {
      for (const Assignment& given : tangents) {
        if (given.variable == node.variable) result[v] = given.value;
      }
    } else if (a.tangent.value == kNone && b.tangent.value == kNone) {
      continue;
    } else if (node.exponent != 1) {
      // p·w^(p-1)·dw takes fewer products than the product rule at each squaring would.
      const Dual w = dual(node.base);
      const Term lower = w.value.apply(Opcode::power, w.value.constant(node.exponent - 1));
      result[v] = (lower * node.exponent * w.tangent).value;
    } else {
      result[v] = rules_of(node.op).tangent({&graph, values[v]}, a, b).value;
    }
  }
  return result;
}

Value tangent_of(Graph& graph, Value value, std::initializer_list<Assignment> tangents) {
  const Value tangent = differentiate(graph, tangents)[value];
  return tangent == kNone ? graph.constant(0) : tangent;
}

Expression derivative_by_z(Expression expression) {
  Graph& graph = expression.graph;
  expression.result = tangent_of(graph, expression.result, {{kZ, graph.constant(1)}});
  return expression;
}

}  // namespace esc
