#include "sample/program_pass.hpp"

#include <algorithm>
#include <cmath>

#include "formula/escape_proof.hpp"

namespace esc {
namespace {

bool escape_is_final(const Dynamics& dynamics, const DirectJob& job) {
  if (job.julia) {
    const double c = std::hypot(job.julia_x, job.julia_y);
    return escape_is_final(dynamics, job.bailout, c, c);
  }
  double least = HUGE_VAL;
  double largest = 0;
  for (int k = 0; k < job.size; ++k) {
    const double x = job.center_x + job.x[k] * job.scale;
    const double y = job.center_y + job.y[k] * job.scale;
    least = std::min(least, x * x + y * y);
    largest = std::max(largest, x * x + y * y);
  }
  return escape_is_final(dynamics, job.bailout, std::sqrt(least), std::sqrt(largest));
}

/// A second pass must retrace the first one's orbits to the last bit. A tuned kernel multiplies in
/// the order of the named formula, however the power was typed.
Dynamics dynamics_to_compile(const SamplePlan& plan) {
  Dynamics dynamics = plan.dynamics;
  if (plan.has_tuned_kernel() && dynamics.polynomial_step)
    dynamics.steps = {*dynamics.polynomial_step};
  return dynamics;
}

}  // namespace

ProgramPass::ProgramPass(const SamplePlan& plan, const CompilerOptions& options, Isa isa)
    : options_(options),
      program_(compile(dynamics_to_compile(plan), options_)),
      machine_code_(program_, isa) {}

void ProgramPass::run(const SamplePlan& plan, const KernelTable& kernels,
                      const DirectJob& job) const {
  const Statistic statistic = options_.tracking.statistic;
  const bool may_test_late = !options_.knows_counts && statistic == Statistic::none &&
                             plan.dynamics.degree > 0 && job.converge == 0;
  const ProgramJob whole{job,
                         program_.code.data(),
                         machine_code_.stages().data(),
                         program_.routine_begin.data(),
                         static_cast<int>(plan.dynamics.steps.size()),
                         program_.constants.data(),
                         program_.map,
                         program_.uses_n,
                         statistic,
                         options_.test_scale,
                         plan.tangent_unit(Precision::f64),
                         plan.may_overflow(),
                         may_test_late && escape_is_final(plan.dynamics, job)};
  if (job.legs != nullptr) return kernels.direct_legs(whole);
  (options_.knows_counts ? kernels.last_steps : kernels.program)(whole);
}

}  // namespace esc
