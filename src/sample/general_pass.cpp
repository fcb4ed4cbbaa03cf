#include "sample/general_pass.hpp"

#include <algorithm>

#include "deep/general/approaches.hpp"
#include "deep/general/convergence.hpp"
#include "deep/general/general_references.hpp"
#include "deep/general/precise_point.hpp"
#include "formula/escape_proof.hpp"
#include "formula/laurent.hpp"
#include "kernel/legs.hpp"
#include "sample/aligned_array.hpp"

namespace esc {
namespace {

/// They last until this thread asks again.
double* registers_of_this_thread(int count) {
  thread_local std::optional<AlignedArray<double>> memory;
  thread_local int capacity = 0;
  if (!memory || capacity < count) {
    memory.emplace(3 * kRegisterStride * count);
    capacity = count;
  }
  return memory->data();
}

/// How far rounding may move a sample, in units of their spacing. Under a strong stretch, the
/// roundings of the offsets themselves come near to the usual thousandth.
double tolerated_shift(const SamplePlan& plan) {
  return std::clamp((plan.frame.radius() / plan.spacing()).to_double() * 0x1p-40, 0x1p-10, 0x1p-3);
}

double largest_dc(const Job& job) {
  double largest = 0;
  for (int k = 0; k < job.size && !job.julia; ++k)
    largest = std::max(largest, std::abs(job.x[k]) + std::abs(job.y[k]));
  return FloatExp(largest, job.exponent).to_double();
}

}  // namespace

GeneralPass::GeneralPass(const SamplePlan& plan, const References& references, Isa isa)
    : view_(references.view()),
      c_(to_complex(view_.julia.value_or(view_.center))),
      references_(*references.general()),
      full_(references_.formula, plan.tracking.derivative, isa),
      isa_(isa) {
  for (const GeneralOrbit& orbit : references_.orbits) {
    orbits_.push_back(orbit.view());
    if (plan.converge > 0) convergence_.push_back(convergence_along(orbit, plan.converge));
  }
  for (const DeepStep& step : references_.formula.steps) {
    plain_numbers_.push_back(step.plain_numbers);
    all_numbers_.push_back(step.all_numbers);
  }
}

GeneralJob GeneralPass::job_for(const SamplePlan& plan, const Compiled& compiled, const Job& job,
                                double spacing) const {
  const Program& program = compiled.deep.program;
  return {
      job, program.code.data(), compiled.machine_code.stages().data(), program.routine_begin.data(),
      program.constants.data(), program.map, compiled.deep.layout, references_.formula.phases(),
      program.uses_n, kRowSlots + references_.formula.row_numbers, plain_numbers_.data(),
      all_numbers_.data(), orbits_.data(), static_cast<int>(orbits_.size()), references_.asymptote,
      references_.first_orbit, references_.first_orbit_count, c_.real(), c_.imag(),
      references_.tolerance, spacing, tolerated_shift(plan) * spacing / job.pixel,
      !references_.formula.is_checked && job.converge == 0 && job.legs == nullptr &&
          escape_is_final(plan.dynamics, job.bailout, 0, std::abs(c_) + largest_dc(job)),
      &compiled == &full_ && plan.tracking.derivative, plan.may_overflow(), Statistic::none,
      nullptr, registers_of_this_thread(program.registers), program.registers, convergence_.data(),
      // Elsewhere such points soon escape, and keep the roundings that they have always had.
      plan.converge > 0 && std::ranges::all_of(plan.dynamics.steps, is_laurent_step)};
}

const GeneralPass::Compiled& GeneralPass::program(const SamplePlan& plan, bool derivative) const {
  if (derivative == plan.tracking.derivative) return full_;
  std::call_once(other_is_compiled_,
                 [&] { other_.emplace(references_.formula, derivative, isa_); });
  return other_.value();
}

void GeneralPass::run_legs(const SamplePlan& plan, const KernelTable& kernels, const Job& job,
                           double spacing) const {
  std::call_once(approaches_are_found_, [&] {
    for (const GeneralOrbit& orbit : references_.orbits)
      approaches_.push_back(nearest_approaches(orbit, references_.formula.is_checked));
  });
  std::vector<GeneralOrbitView> orbits = orbits_;
  for (std::size_t k = 0; k < orbits.size(); ++k)
    orbits[k].nearest_approach = approaches_[k].data();
  GeneralJob whole = job_for(plan, program(plan, job.legs->settling_window == 0), job, spacing);
  whole.orbits = orbits.data();
  // A leg's errors fade, as its cycle attracts.
  whole.loss_ratio = 0x1p300;
  kernels.general_perturbation(whole);
}

bool GeneralPass::counts_first(const SamplePlan& plan) const {
  if (plan.tracking.statistic != Statistic::none) return true;
  // A step takes about twice as long with the derivative, which only points that escape need.
  return plan.tracking.derivative && unresolved_steps_ > 2 * escaping_steps_;
}

void GeneralPass::tally_steps(const Job& job) const {
  double escaping = 0;
  double unresolved = 0;
  for (int k = 0; k < job.size; ++k) {
    escaping += std::max(job.out.count[k], 0.0);
    unresolved += job.out.count[k] == kUnresolved ? static_cast<double>(job.max_iter) : 0;
  }
  escaping_steps_ += escaping;
  unresolved_steps_ += unresolved;
}

void GeneralPass::run(const SamplePlan& plan, const KernelTable& kernels, const Job& job,
                      double spacing, const Control& control) const {
  const double* count = job.out.count;
  const bool has_two_passes = counts_first(plan);
  kernels.general_perturbation(
      job_for(plan, has_two_passes ? program(plan, false) : full_, job, spacing));
  control.check();
  GeneralJob whole = job_for(plan, full_, job, spacing);
  if (has_two_passes) {
    std::vector<double> expected(job.size + kPadding, kUnresolved);
    std::copy_n(count, job.size, expected.begin());
    whole.statistic = plan.tracking.statistic;
    whole.expected_counts = expected.data();
    // As in kernel/generic/perturbation.cpp, a point that escapes sooner than expected goes again.
    for (int pass = 0; pass < (whole.statistic == Statistic::none ? 1 : 2); ++pass) {
      kernels.general_perturbation(whole);
      control.check();
      for (int k = 0; k < job.size; ++k)
        expected[k] = count[k] < expected[k] - kStatisticSlack ? count[k] : kUnresolved;
    }
  }
  if (plan.tracking.derivative) tally_steps(job);
  for (int k = 0; k < job.size; ++k) {
    if (count[k] != kLost) continue;
    iterate_precisely(references_.formula, view_, whole, k, control);
    ++lost_points_;
  }
}

}  // namespace esc
