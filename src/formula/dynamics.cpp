#include "formula/dynamics.hpp"

#include <algorithm>
#include <cmath>

#include "formula/hybrid.hpp"
#include "formula/named_formulas.hpp"
#include "formula/parser.hpp"

namespace esc {
namespace {

Expression step_of(Family family, int power) {
  Expression step;
  Graph& graph = step.graph;
  Value z = graph.variable(kZ);
  if (family == Family::burning_ship) z = graph.apply(Opcode::fold, z);
  if (family == Family::tricorn) z = graph.apply(Opcode::conj, z);
  const Value raised = graph.apply(Opcode::power, z, graph.constant(power));
  step.result = graph.apply(Opcode::add, raised, graph.variable(kC));
  return step;
}

Expression step_of(const std::string& formula, double power, const Params& params) {
  const NamedStep* named = named_formula(formula);
  return parse_expression(named != nullptr ? named->expression(power) : formula, params);
}

bool is_variable(const Node& node, Variable variable) {
  return node.op == Opcode::variable && node.variable == variable;
}

std::optional<Polynomial> as_polynomial(const Expression& step) {
  const Graph& graph = step.graph;
  const Node& sum = step.root();
  if (sum.op != Opcode::add) return std::nullopt;
  const bool c_first = is_variable(graph[sum.a], kC);
  if (!c_first && !is_variable(graph[sum.b], kC)) return std::nullopt;
  const Node& raised = graph[c_first ? sum.b : sum.a];
  if (raised.exponent < 2) return std::nullopt;
  const Node& base = graph[raised.base];
  if (is_variable(base, kZ)) return Polynomial{Family::mandelbrot, raised.exponent};
  if (base.a == kNone || !is_variable(graph[base.a], kZ)) return std::nullopt;
  if (base.op == Opcode::fold) return Polynomial{Family::burning_ship, raised.exponent};
  if (base.op == Opcode::conj) return Polynomial{Family::tricorn, raised.exponent};
  return std::nullopt;
}

}  // namespace

bool Dynamics::depends_on(Variable variable) const {
  const auto does = [=](const Expression& step) { return step.root().depends_on(variable); };
  return does(start) || std::ranges::any_of(steps, does);
}

std::optional<int> Dynamics::count_at_zero() const {
  const Node& first = start.root();
  if (!is_hybrid || julia) return std::nullopt;
  if (is_variable(first, kZ) || is_variable(first, kC)) return first_count - 1;
  if (first.op == Opcode::constant && first.number == 0.0) return first_count;
  return std::nullopt;
}

Dynamics analyse(const std::vector<std::string>& formulas, double power, const std::string& start,
                 bool julia, const Params& params, bool converges) {
  Dynamics dynamics;
  dynamics.julia = julia;
  double log_degree = 0;
  for (const std::string& text : formulas) {
    dynamics.steps.push_back(step_of(text, power, params));
    const double degree = dynamics.steps.back().root().degree;
    dynamics.highest_degree = std::max(dynamics.highest_degree, degree);
    log_degree += std::log(degree) / static_cast<double>(formulas.size());
  }
  if (log_degree > 0.05) dynamics.degree = std::exp(log_degree);
  dynamics.is_hybrid =
      dynamics.highest_degree > 1 && std::ranges::all_of(dynamics.steps, is_hybrid_step);
  // A large radius makes smooth colouring exact. But exp and sin overflow within a step of it, and
  // orbits that merely drift would take long to reach it.
  dynamics.default_bailout = dynamics.degree > 0 ? 256 : 50;
  // Newton's method throws an orbit far out from beside a pole, and it comes back.
  if (converges && dynamics.degree == 0) dynamics.default_bailout = 1e150;

  dynamics.start = parse_expression(start.empty() ? "z" : start, params);
  if (const NamedStep* named = named_formula(formulas.front());
      named != nullptr && start.empty() && !julia) {
    if (named->start.empty()) {
      dynamics.first_count = 1;
    } else {
      dynamics.start = parse_expression(std::string(named->start));
    }
  }

  const auto polynomial = formulas.size() == 1 ? as_polynomial(dynamics.steps[0]) : std::nullopt;
  if (!polynomial || converges) return dynamics;
  if (const Node& first = dynamics.start.root();
      !julia && first.op == Opcode::constant && first.number == 0.0) {
    dynamics.start = parse_expression("z");
    dynamics.first_count = 1;
  }
  const Node& first = dynamics.start.root();
  if (is_variable(first, kZ) || (is_variable(first, kC) && !julia)) {
    dynamics.polynomial = polynomial;
    dynamics.polynomial_step = step_of(polynomial->family, polynomial->power);
  }
  return dynamics;
}

}  // namespace esc
