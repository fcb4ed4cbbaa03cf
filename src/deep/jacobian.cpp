#include "deep/jacobian.hpp"

#include "formula/derivative.hpp"

namespace esc {
namespace {

Tape<WideComplex> tape_of_tangents(const Expression& step, WidePoint c) {
  Graph graph = step.graph;
  const auto along = [&](std::complex<double> axis) {
    return tangent_of(graph, step.result, {{kZ, graph.constant(axis)}});
  };
  std::vector<Assignment> tangents{{kTangentX, along(1)}};
  if (!step.root().is_holomorphic) tangents.push_back({kTangentY, along({0, 1})});
  return {graph, tangents, WideComplex(c), WideComplex()};
}

}  // namespace

Jacobian::Jacobian(const Expression& step, WidePoint c)
    : is_holomorphic_(step.root().is_holomorphic), tape_(tape_of_tangents(step, c)) {}

Jacobian::Jacobian(const Dynamics& dynamics, WidePoint c) : Jacobian(dynamics.tuned_step(), c) {
  if (dynamics.polynomial && dynamics.polynomial->power == 2) square_ = dynamics.polynomial->family;
}

}  // namespace esc
