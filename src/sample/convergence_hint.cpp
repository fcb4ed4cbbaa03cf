#include "sample/convergence_hint.hpp"

#include <algorithm>

#include "formula/parser.hpp"
#include "sample/evaluator.hpp"
#include "scene/fractal.hpp"

namespace esc {
namespace {

/// A polynomial's set has an inside that is meant to be black, however much of the view it fills.
bool is_polynomial(const Expression& step) {
  const Graph& graph = step.graph;
  for (Value v = 0; v < graph.size(); ++v) {
    const Node& node = graph[v];
    if (node.op == Opcode::divide && graph[node.b].depends_on(kZ)) return false;
    const bool is_positive_power = node.op == Opcode::power && node.degree > 1;
    if (node.op >= kFirstCall && node.op <= kLastCall && node.depends_on(kZ) && !is_positive_power)
      return false;
  }
  return true;
}

}  // namespace

void suggest_converge(const Scene& scene, const SamplePlan& plan, Isa isa, const Control& control) {
  const Fractal& fractal = scene.fractal;
  if (!control.on_warning || fractal.converge || plan.tracking.attractor ||
      std::ranges::all_of(fractal.formulas, is_built_in) ||
      (plan.dynamics.degree > 0 && std::ranges::all_of(plan.dynamics.steps, is_polynomial)))
    return;
  constexpr int kProbes = 192;
  constexpr std::int64_t kMostSteps = 256;
  SamplePlan trial = plan;
  trial.converge = kUsualTolerance;
  trial.tracking = {.attractor = true};
  // Doubles do even for a deep view: the orbits need only be like its own.
  trial.numbers.precision = Precision::f64;
  trial.max_iter = std::min(plan.max_iter, kMostSteps);
  Points probe{0, AlignedArray<double>(kProbes), AlignedArray<double>(kProbes)};
  probe.scatter(plan.frame, plan.aa, kProbes);
  EscapeBuffer samples(kProbes, trial.tracking);
  Evaluator(std::move(trial), isa, nullptr).evaluate(probe, samples, control);
  const auto converged = std::count(samples.period.data(), samples.period.data() + kProbes, 1.0F);
  // An ordinary picture, such as that of exp(z) + c, may well be half black.
  if (6 * converged > 5 * kProbes) {
    control.warn(
        "nearly all of these orbits converge, and are drawn as inside; to colour them, add "
        "--converge 1e-6");
  }
}

}  // namespace esc
