// The graph shows whether g is homogeneous: no sum may join terms of different degrees. That its
// modulus is the same in all directions can be typed in too many ways, so it is tried.
#include "formula/hybrid.hpp"

#include <cmath>
#include <complex>
#include <vector>

#include "formula/tape.hpp"

namespace esc {
namespace {

using Complex = std::complex<double>;

bool is_homogeneous_but_for_c(const Expression& step) {
  const Graph& graph = step.graph;
  const std::vector<Value> last_reader = graph.last_readers({&step.result, 1});
  for (Value v = 0; v < graph.size(); ++v) {
    const Node& node = graph[v];
    if (last_reader[v] == kNone || node.a == kNone) continue;
    const Node& a = graph[node.a];
    const Node& b = graph[node.b == kNone ? node.a : node.b];
    if (node.op == Opcode::add || node.op == Opcode::subtract) {
      const auto is_c = [](const Node& term) {
        return term.op == Opcode::variable && term.variable == kC;
      };
      if (!is_c(a) && !is_c(b) && a.degree != b.degree) return false;
    } else if (node.op >= kFirstCall || node.op == Opcode::divide || node.depends_on(kC) ||
               (node.op == Opcode::abs && !a.is_real)) {
      return false;
    }
  }
  return true;
}

}  // namespace

bool is_hybrid_step(const Expression& step) {
  const Node& root = step.root();
  if (root.inputs != ((1U << kZ) | (1U << kC)) || !is_homogeneous_but_for_c(step)) return false;
  const auto value_at = [&](Complex z, Complex c) {
    Tape<Complex> tape(step.graph, {{kZ, step.result}}, c, 0);
    tape[kZ] = z;
    tape.run();
    return tape[kZ];
  };
  const Complex c(0.5, -0.25);
  const double factor = std::abs(value_at(1, 0));
  if (value_at(0, c) != c || !std::isfinite(factor) || std::abs(std::log2(factor)) > 20)
    return false;
  for (int k = 1; k <= 48; ++k) {
    if (std::abs(std::abs(value_at(std::polar(1.0, 2.4 * k), 0)) / factor - 1) > 1e-3) return false;
  }
  return true;
}

}  // namespace esc
