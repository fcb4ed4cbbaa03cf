#include "sample/evaluator.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "base/check.hpp"
#include "deep/reference_reuse.hpp"
#include "deep/references.hpp"
#include "kernel/dispatch.hpp"
#include "sample/cycle_pass.hpp"
#include "sample/kernel_scratch.hpp"

namespace esc {
namespace {

constexpr double kLargestDouble = std::numeric_limits<double>::max();

constinit const std::atomic<bool> kNeverCancelled{false};

/// What every result must be like, whichever kernel gave it.
bool is_sound(const EscapeBuffer& samples, const Job& job) {
  for (int k = 0; k < samples.size; ++k) {
    const double count = samples.count[k];
    if (count == kUnresolved || (count == kInterior && job.shortcuts)) continue;
    const bool whole = count == std::floor(count) &&
                       count >= static_cast<double>(job.first_count) &&
                       count <= static_cast<double>(job.max_iter);
    const bool in_range = samples.fraction[k] >= -2 && samples.fraction[k] <= 0;
    if (!whole || !in_range) return false;
  }
  return true;
}

}  // namespace

Evaluator::Evaluator(SamplePlan plan, Isa isa, std::shared_ptr<const References> references,
                     std::shared_ptr<const References> for_cycles)
    : plan_(std::move(plan)),
      isa_(resolve_isa(isa)),
      kernels_(kernels_for(isa)),
      references_(std::move(references)) {
  if (!plan_.has_tuned_kernel()) first_pass_.emplace(plan_, plan_.compiler_options(false), isa_);
  if (plan_.has_second_pass()) second_pass_.emplace(plan_, plan_.compiler_options(true), isa_);
  ESCAPADE_CHECK(plan_.numbers.precision != Precision::deep ||
                 (references_ && references_->serve(plan_.max_iter)));
  if (plan_.finds_cycles && plan_.tracking.attractor) {
    if (references_ && references_->general() != nullptr) for_cycles = references_;
    cycle_pass_ = std::make_shared<CyclePass>(plan_, isa_, std::move(for_cycles));
  }
  if (plan_.numbers.precision != Precision::deep) return;
  origin_ = offset_from(references_->view(), plan_.frame.center);
  if (references_->general() != nullptr) general_pass_.emplace(plan_, *references_, isa_);
}

const Points& Evaluator::from_reference(const Points& points) const {
  thread_local Points shifted;
  const double x = origin_.x.in_units(points.exponent);
  const double y = origin_.y.in_units(points.exponent);
  for (int k = 0; k < points.size + kPadding; ++k) {
    shifted.x[k] = points.x[k] + x;
    shifted.y[k] = points.y[k] + y;
  }
  return shifted;
}

void Evaluator::evaluate(Points& points, EscapeBuffer& out, const Control& control) const {
  ESCAPADE_CHECK(points.size >= 0 && points.size <= kMaxPoints);
  out.size = points.size;
  if (points.size == 0) return;
  // Kernels work on whole batches, so the points past the end must be harmless.
  std::fill_n(points.x.data() + points.size, kPadding, points.x[points.size - 1]);
  std::fill_n(points.y.data() + points.size, kPadding, points.y[points.size - 1]);
  const double spacing = points.spacing / plan_.frame.narrowing;
  const Precision precision = plan_.precision_at({spacing, points.exponent});
  KernelScratch& scratch = KernelScratch::of_this_thread();
  const bool is_beside = origin_.x.mantissa != 0 || origin_.y.mantissa != 0;
  const Points& offsets =
      precision == Precision::deep && is_beside ? from_reference(points) : points;
  const Job job{.x = offsets.x.data(),
                .y = offsets.y.data(),
                .size = points.size,
                .exponent = points.exponent,
                .pixel = points.pixel,
                .first_count = plan_.dynamics.first_count,
                .max_iter = plan_.max_iter,
                .bailout = plan_.working_bailout(precision),
                .julia = plan_.dynamics.julia,
                .shortcuts = plan_.shortcuts,
                .out = scratch.output_to(out),
                .scratch = scratch.columns.data(),
                .cancel = control.cancel != nullptr ? control.cancel : &kNeverCancelled,
                .converge = plan_.converge};
  const auto [family, power] = plan_.dynamics.polynomial.value_or(Polynomial{});
  const FlushSubnormals flush;
  if (plan_.tracking.attractor || plan_.converge > 0) {
    for (float* channel : {job.out.period, job.out.attractor_x, job.out.attractor_y})
      std::fill_n(channel, job.size, 0.0F);
  }
  if (job.max_iter < job.first_count) {
    std::fill_n(out.count.data(), out.size, kUnresolved);
  } else if (precision == Precision::deep && general_pass_) {
    general_pass_->run(plan_, kernels_, job, spacing, control);
  } else if (precision == Precision::deep) {
    run_deep(job);
  } else {
    run_direct(job, precision, spacing);
  }
  control.check();
  const auto [xx, xy, yx, yy] = plan_.frame.stretch;
  if (plan_.tracking.derivative) {
    kernels_.find_slopes({job.out,
                          job.size,
                          derivative_axes(plan_.dynamics),
                          plan_.tangent_unit(precision),
                          {xx, xy, yx, yy}});
  }
  if (job.bailout < plan_.bailout) {
    kernels_.far_steps({job.out, out.fraction.data(), job.size, family, power, job.bailout,
                        std::min(plan_.bailout, kLargestDouble), job.max_iter,
                        plan_.tracking.statistic});
  } else {
    smooth(job, out.fraction.data());
  }
  if (plan_.converge > 0) {
    kernels_.finish_converged({job.out,
                               out.fraction.data(),
                               job.size,
                               plan_.converge,
                               plan_.tracking.derivative,
                               plan_.tangent_unit(precision),
                               {xx, xy, yx, yy}});
  }
  if (cycle_pass_) {
    DirectJob whole = direct_job(job, spacing);
    whole.x = points.x.data();
    whole.y = points.y.data();
    cycle_pass_->run(whole, precision == Precision::deep, spacing, control);
  }
  ESCAPADE_CHECK(is_sound(out, job));
}

std::vector<std::array<double, 4>> Evaluator::jacobians(Points& points,
                                                        const Control& control) const {
  ESCAPADE_CHECK(plan_.tracking.derivative);
  EscapeBuffer samples(points.size, plan_.tracking);
  evaluate(points, samples, control);
  const double* derivatives = KernelScratch::of_this_thread().derivatives.data();
  const float* period = KernelScratch::of_this_thread().output_to(samples).period;
  const bool has_both = derivative_axes(plan_.dynamics) == 2;
  std::vector<std::array<double, 4>> result;
  for (int k = 0; k < points.size; ++k) {
    if (samples.count[k] < 0 || (plan_.converge > 0 && period[k] > 0)) continue;
    const auto at = [&](int column) { return derivatives[column * kScratchStride + k]; };
    result.push_back({at(2), has_both ? at(4) : -at(3), at(3), has_both ? at(5) : at(2)});
  }
  return result;
}

void Evaluator::run_deep(const Job& job) const {
  const Polynomial formula = plan_.dynamics.polynomial.value_or(Polynomial{});
  const auto run = [&](bool derivative, Statistic statistic, bool strictly) {
    kernels_.perturbation({job, formula.family, formula.power, references_->center(),
                           references_->critical(), derivative, statistic, strictly,
                           plan_.can_test_late()});
  };
  const bool derivative = plan_.tracking.derivative;
  const Statistic statistic = plan_.tracking.statistic;
  // A slope must be of the same orbit as the statistic that it shades.
  run(derivative, Statistic::none, derivative && statistic != Statistic::none);
  if (statistic != Statistic::none && !*job.cancel) run(false, statistic, true);
}

DirectJob Evaluator::direct_job(const Job& job, double spacing) const {
  const double scale = pow2(job.exponent);
  // Far enough below the samples' spacing that hardly one is this near to a cycle and not drawn in.
  const double tolerance =
      std::min(spacing * scale * plan_.numbers.worst_contraction * 0x1p-10, 0x1p-20);
  return {job,      plan_.center.real(), plan_.center.imag(),
          scale,    plan_.julia.real(),  plan_.julia.imag(),
          tolerance};
}

void Evaluator::run_direct(const Job& job, Precision precision, double spacing) const {
  const DirectJob direct = direct_job(job, spacing);
  if (first_pass_) {
    first_pass_->run(plan_, kernels_, direct);
  } else {
    const auto [family, power] = plan_.dynamics.polynomial.value_or(Polynomial{});
    const auto kernel =
        precision == Precision::f32 ? kernels_.polynomial_f32 : kernels_.polynomial_f64;
    kernel({direct, family, power, plan_.tracking.derivative});
  }
  if (second_pass_ && !*job.cancel) second_pass_->run(plan_, kernels_, direct);
}

void Evaluator::smooth(const Job& job, float* fraction) const {
  const double degree = plan_.dynamics.degree;
  const bool overflows = plan_.may_overflow();
  // The logarithm of a logarithm needs a radius clear of 1.
  const double radius = degree > 0 ? std::max(plan_.bailout, 1.25) : plan_.bailout;
  kernels_.smooth({job.out.norm, overflows || degree == 0 ? job.out.norm_before : nullptr, job.size,
                   overflows ? std::sqrt(std::min(radius, kLargestDouble)) : radius * radius,
                   degree, fraction});
}

}  // namespace esc
