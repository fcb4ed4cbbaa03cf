#include "deep/general/asymptote.hpp"

#include <algorithm>
#include <numbers>

#include "formula/derivative.hpp"
#include "formula/tape.hpp"

namespace esc {
namespace {

using Complex = std::complex<double>;

/// Below this argument, exp takes 17 bits from the samples' spacing.
constexpr double kFlatArgument = -12;
/// Its value still fits a double.
constexpr double kLowestArgument = -600;

Value only_exponential(const DeepStep& step) {
  const Graph& graph = step.expression.graph;
  Value found = kNone;
  for (const Value v : step.nodes) {
    if (graph[v].op < kFirstCall || graph[v].op > kLastCall || graph[v].depends_on_c_alone())
      continue;
    if (graph[v].op != Opcode::exp || found != kNone) return kNone;
    found = v;
  }
  return found;
}

}  // namespace

std::optional<Asymptote> find_asymptote(const DeepFormula& formula, Complex c, double spacing) {
  const DeepStep& step = formula.steps.front();
  const Value exponential = only_exponential(step);
  if (formula.phases() != 1 || !step.is_holomorphic || exponential == kNone) return std::nullopt;
  Graph graph = step.expression.graph;
  const Value argument = graph[exponential].a;
  const Value slope =
      differentiate_at(graph, graph.needed_by({&argument, 1}), {{kZ, graph.constant(1)}})[argument];
  if (slope == kNone || !graph[slope].depends_on_c_alone()) return std::nullopt;

  const Value derivative = step.jacobian[kZ][0];
  Tape<Complex> tape(graph, {}, c, 0, {argument, slope, derivative});
  tape.run();
  const Complex factor = tape.output(slope);
  const Complex constant = tape.output(argument);
  const Complex z =
      (std::clamp((spacing - 20) * std::numbers::ln2, kLowestArgument, -50.0) - constant) / factor;
  tape[kZ] = z;
  tape.run();
  if (!(std::abs(tape.output(derivative)) < 0x1p-40)) return std::nullopt;
  return Asymptote{-factor.real(), factor.imag(), kFlatArgument - constant.real(), z.real(),
                   z.imag()};
}

}  // namespace esc
