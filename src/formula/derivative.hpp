// Derivatives of a formula, as further nodes of its graph.
//
// This is forward-mode automatic differentiation (Wengert, "A simple automatic derivative
// evaluation program", 1964). Move the variables a little in one direction of the plane; a node's
// *tangent* is how fast its value then moves, and follows from its operands' by the chain rule.
// For z² + c the tangent is 2·z·dz + dc.
//
// Tangents are taken along a direction, and not by a complex variable, so that conj, abs and fold
// have them too. A holomorphic formula needs one direction; any other needs two.
#pragma once

#include <complex>
#include <initializer_list>
#include <span>
#include <vector>

#include "formula/graph.hpp"

namespace esc {

/// The tangent of every node that `graph` had before the call, given those of the variables. It is
/// kNone where it is sure to be zero, as for a variable that is not listed.
std::vector<Value> differentiate(Graph& graph, std::initializer_list<Assignment> tangents);

/// The same for the first `values.size()` nodes, at the place where each has the value given. A
/// node whose value is kNone is left out.
std::vector<Value> differentiate_at(Graph& graph, std::span<const Value> values,
                                    std::initializer_list<Assignment> tangents);

/// The tangent of one node, as a node even if it is zero.
Value tangent_of(Graph& graph, Value value, std::initializer_list<Assignment> tangents);

/// Of a holomorphic expression.
Expression derivative_by_z(Expression expression);

/// A node with arithmetic, so that the rules of differentiation read as mathematics. The value
/// kNone stands for zero, and terms that vanish are left out.
struct Term {
  Graph* graph;
  Value value;

  [[nodiscard]] Term constant(std::complex<double> number) const {
    return {graph, graph->constant(number)};
  }
  /// Of zero, it is zero; so on a tangent, use only operations that are linear in it.
  [[nodiscard]] Term apply(Opcode op, Term b = {nullptr, kNone}) const {
    return value == kNone ? *this : Term{graph, graph->apply(op, value, b.value)};
  }
};

Term operator-(Term a);
Term operator+(Term a, Term b);
Term operator-(Term a, Term b);
Term operator*(Term a, Term b);
Term operator*(Term a, double b);
Term operator/(Term a, Term b);
/// Of two vectors of the plane.
Term dot(Term a, Term b);

struct Dual {
  Term value, tangent;

  /// Where the tangent is a finite difference: the value that it leads to.
  [[nodiscard]] Term moved() const { return value + tangent; }
};

}  // namespace esc
