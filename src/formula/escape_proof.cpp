// Let |z| = t·R, for a radius R and any t >= 1. Each node's modulus gets bounds of the form
//
//     low·t^degree <= |value| <= high·t^degree
//
// from those of its operands, by the triangle inequality. If the step's are at least R·t, with some
// room for rounding, then z only grows from R on. For z³ - 0.75z + c, low is R³ - 0.75R - |c|.
#include "formula/escape_proof.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <vector>

namespace esc {
namespace {

struct Bounds {
  double low = 0, high = HUGE_VAL, degree = 0;
};

/// A value that is `factor` times the real or the imaginary part of `whole`, give or take its sign.
struct Part {
  Value whole = kNone;
  Opcode which = Opcode::re;
  std::complex<double> factor = 1;
};

Part as_part(const Graph& graph, Value v) {
  const Node& node = graph[v];
  if (node.op == Opcode::re || node.op == Opcode::im) return {node.a, node.op};
  if (node.op == Opcode::negate) return as_part(graph, node.a);
  Part part;
  if (node.op == Opcode::abs) {
    part = as_part(graph, node.a);
    part.factor = std::abs(part.factor);
  } else if (node.op == Opcode::multiply) {
    const bool first_is_factor = graph[node.a].op == Opcode::constant;
    const Node& factor = graph[first_is_factor ? node.a : node.b];
    if (factor.op != Opcode::constant) return {};
    part = as_part(graph, first_is_factor ? node.b : node.a);
    part.factor *= factor.number;
  }
  return part;
}

/// The w of a sum such as abs(re(w)) + i·im(w), which has w's modulus; or kNone.
Value recombined(const Graph& graph, const Node& node) {
  if (node.op != Opcode::add && node.op != Opcode::subtract) return kNone;
  const Part a = as_part(graph, node.a);
  const Part b = as_part(graph, node.b);
  const bool are_axes = std::abs(a.factor) == 1 && std::abs(b.factor) == 1 &&
                        (a.factor * std::conj(b.factor)).real() == 0;
  return are_axes && a.whole == b.whole && a.which != b.which ? a.whole : kNone;
}

Bounds sum(Bounds a, Bounds b) {
  const double degree = std::max(a.degree, b.degree);
  const auto lead = [&](Bounds term, Bounds other) {
    const double rest = term.low * (1 - 0x1p-30) - other.high;
    return term.degree == degree && rest > 0 ? rest : 0;
  };
  return {std::max(lead(a, b), lead(b, a)), a.high + b.high, degree};
}

Bounds product(Bounds a, Bounds b) { return {a.low * b.low, a.high * b.high, a.degree + b.degree}; }

Bounds of_operation(Opcode op, Bounds a, Bounds b) {
  switch (op) {
    case Opcode::negate:
    case Opcode::conj:
    case Opcode::fold:
    case Opcode::abs: return a;
    case Opcode::re:
    case Opcode::im: return {0, a.high, a.degree};
    case Opcode::add:
    case Opcode::subtract: return sum(a, b);
    case Opcode::square: return product(a, a);
    case Opcode::multiply: return product(a, b);
    case Opcode::divide: return product(a, {1 / b.high, 1 / b.low, -b.degree});
    default: return {};
  }
}

bool grows_from(const Expression& step, double radius, Bounds c) {
  std::vector<Bounds> bounds(step.graph.size());
  for (Value v = 0; v < step.graph.size(); ++v) {
    const Node& node = step.graph[v];
    if (node.op == Opcode::constant) {
      bounds[v] = {std::abs(node.number), std::abs(node.number), 0};
    } else if (const Value whole = recombined(step.graph, node); whole != kNone) {
      bounds[v] = bounds[whole];
    } else if (node.op != Opcode::variable) {
      bounds[v] =
          of_operation(node.op, bounds[node.a], node.b == kNone ? Bounds{} : bounds[node.b]);
    } else if (node.variable == kC) {
      bounds[v] = c;
    } else if (node.variable != kN) {
      // zprev was either inside the circle, or has grown into z.
      bounds[v] = {node.variable == kZ ? radius : 0, radius, 1};
    }
  }
  return bounds[step.result].degree >= 1 && bounds[step.result].low >= 1.001 * radius;
}

}  // namespace

bool escape_is_final(const Dynamics& dynamics, double bailout, double least_c, double largest_c) {
  // A proof for one radius holds for any larger one, where the bounds might overflow.
  return std::ranges::all_of(dynamics.steps, [&](const Expression& step) {
    return std::ranges::any_of(std::array{bailout, 1e6, 16.0}, [&](double radius) {
      return grows_from(step, std::min(radius, bailout), {least_c, largest_c, 0});
    });
  });
}

}  // namespace esc
