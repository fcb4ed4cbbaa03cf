#include "sample/plan.hpp"

#include <algorithm>
#include <cmath>

#include "kernel/jobs.hpp"
#include "scene/fit.hpp"
#include "scene/fractal.hpp"

namespace esc {

Tracking tracking_for(const Scene& scene) {
  Tracking tracking;
  const Color& color = scene.color;
  tracking.derivative = color.coloring == Coloring::distance ||
                        color.coloring == Coloring::steepness || color.lighting > 0 ||
                        has_detail(color) || scene.image.field == Field::distance;
  if (scene.color.coloring == Coloring::stripe) tracking.statistic = Statistic::stripe;
  if (scene.color.coloring == Coloring::trap) tracking.statistic = Statistic::trap;
  tracking.attractor = tolerance_of(scene.fractal) > 0 || shows_cycles(color);
  return tracking;
}

SamplePlan plan_sampling(const Scene& scene) {
  const Fractal& fractal = scene.fractal;
  SamplePlan plan;
  plan.frame = frame_of(scene);
  plan.aa = scene.image.aa;
  plan.dynamics = dynamics_of(fractal);
  plan.center = to_complex(plan.frame.center);
  plan.julia = to_complex(fractal.julia.value_or(DecimalComplex{}));
  plan.tracking = tracking_for(scene);
  plan.bailout = fractal.bailout.value_or(plan.dynamics.default_bailout);
  plan.runs_to_overflow = std::isinf(plan.bailout) && plan.tracking.statistic == Statistic::none;
  plan.converge = tolerance_of(fractal);
  plan.finds_cycles = shows_cycles(scene.color) && !plan.dynamics.depends_on(kN);
  plan.shortcuts = scene.shortcuts;
  plan.numbers = plan_precision(scene, plan.frame, plan.dynamics);
  plan.max_iter = fractal.max_iter.value_or(0);
  return plan;
}

Precision SamplePlan::precision_at(FloatExp sample_spacing) const {
  const bool doubles_do =
      numbers.precision == Precision::deep && !(sample_spacing < numbers.deep_below);
  return doubles_do ? Precision::f64 : numbers.precision;
}

double SamplePlan::working_bailout(Precision precision) const {
  if (!dynamics.polynomial || (runs_to_overflow && precision != Precision::deep)) return bailout;
  const double largest = precision == Precision::f32 ? kLargestFloatModulus : kLargestModulus;
  return std::min(bailout, std::pow(largest, 1.0 / dynamics.highest_degree));
}

bool SamplePlan::may_overflow() const {
  if (dynamics.polynomial) return runs_to_overflow;
  return std::pow(bailout, dynamics.degree > 0 ? dynamics.highest_degree : 1) > kLargestModulus;
}

double SamplePlan::tangent_unit(Precision precision) const {
  return precision != Precision::deep && may_overflow() ? 0x1p-100 : 1;
}

bool SamplePlan::can_test_late() const { return bailout >= std::max(2.0, std::abs(julia)); }

bool SamplePlan::has_tuned_kernel() const {
  return dynamics.polynomial && can_test_late() && !may_overflow();
}

bool SamplePlan::has_second_pass() const {
  if (has_tuned_kernel()) return tracking.statistic != Statistic::none;
  if (converge > 0) return false;
  // Taking all steps twice pays only where the statistic costs more than a step.
  constexpr int kNodesAsDearAsAStripe = 10;
  int nodes = 0;
  for (const Expression& step : dynamics.steps) nodes += step.graph.size();
  return tracking.statistic == Statistic::stripe && !has_calls(dynamics) &&
         nodes < kNodesAsDearAsAStripe * std::ssize(dynamics.steps);
}

CompilerOptions SamplePlan::compiler_options(bool second_pass) const {
  // Brings the square of any finite z within range.
  const double test_scale = working_bailout(Precision::f64) <= kLargestModulus ? 1 : 0x1p-600;
  const bool has_statistic = second_pass == has_second_pass();
  const int memory = tracking.derivative ? kWholeMemory : kPlainMemory;
  return {.tracking = {tracking.derivative && !second_pass,
                       has_statistic ? tracking.statistic : Statistic::none},
          .keeps_previous = (may_overflow() || converge > 0) && !second_pass,
          .test_scale = test_scale,
          .knows_counts = second_pass,
          .spare_registers = converge > 0 ? memory : 0};
}

}  // namespace esc
