#include "render/sampler.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <optional>
#include <vector>

#include "base/big_float.hpp"
#include "base/check.hpp"
#include "deep/references.hpp"
#include "kernel/dispatch.hpp"
#include "render/iteration_limit.hpp"

namespace esc {
namespace {

constexpr int kLimitProbes = 4096;
constexpr double kLargestDouble = std::numeric_limits<double>::max();
/// The largest value that a step in floats may reach, and the largest coordinate that is negligible
/// beside it.
constexpr double kLargestFloatModulus = 0x1p60;
constexpr double kLargestFloatCoordinate = 0x1p30;

constinit const std::atomic<bool> kNeverCancelled{false};

/// Whether the step that leaves the bailout circle may overflow |z|².
bool may_overflow(const Dynamics& dynamics, double bailout) {
  return std::pow(bailout, dynamics.degree > 0 ? dynamics.highest_degree : 1) > kLargestModulus;
}

/// What every result must be like, whichever kernel gave it.
bool is_sound(const Samples& samples, const Job& job) {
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

Tracking tracking_for(const Scene& scene) {
  Tracking tracking;
  tracking.derivative = scene.color.coloring == Coloring::distance || scene.color.lighting > 0 ||
                        scene.image.field == Field::distance;
  if (scene.color.coloring == Coloring::stripe) tracking.statistic = Statistic::stripe;
  if (scene.color.coloring == Coloring::trap) tracking.statistic = Statistic::trap;
  return tracking;
}

Sampler::Sampler(const Scene& scene, Isa isa, const Control& control)
    : isa_(resolve_isa(isa)),
      kernels_(kernels_for(isa)),
      cancel_(control.cancel),
      frame_(frame_of(scene)),
      aa_(scene.image.aa),
      dynamics_(analyse(scene.fractal.formulas, scene.fractal.power, scene.fractal.start,
                        scene.fractal.julia.has_value())),
      tracking_(tracking_for(scene)),
      center_(to_complex(frame_.center)),
      julia_(to_complex(scene.fractal.julia.value_or(DecimalComplex{}))),
      bailout_(scene.fractal.bailout.value_or(dynamics_.default_bailout)),
      shortcuts_(scene.shortcuts),
      plan_(plan_precision(scene, frame_, dynamics_)),
      precision_(plan_.precision) {
  overflows_ = dynamics_.polynomial ? std::isinf(working_bailout(Precision::f64))
                                    : may_overflow(dynamics_, bailout_);
  program_ = compile(dynamics_, {tracking_.derivative, tracking_.statistic, overflows_});

  max_iter_ = scene.fractal.max_iter ? *scene.fractal.max_iter : choose_limit(scene, control);
  prepare_references(scene, max_iter_, control);

  // Floats count exactly only up to 2^24.
  const double extent = std::abs(center_) + std::abs(julia_) + frame_.radius().to_double();
  const bool f32_possible = has_tuned_kernel(tracking_) && max_iter_ < (1 << 24) &&
                            bailout_ < kLargestFloatModulus && extent < kLargestFloatCoordinate;
  if (precision_ == Precision::f32 && !f32_possible) {
    control.warn("f32 serves only the built-in formulas' counts, up to a limit of 2^24; using f64");
    precision_ = Precision::f64;
  }
  if (scene.precision == Precision::automatic && precision_ == Precision::f64 && f32_possible &&
      f32_agrees()) {
    precision_ = Precision::f32;
  }
}

Sampler::~Sampler() = default;

std::int64_t Sampler::choose_limit(const Scene& scene, const Control& control) {
  // The dearer a step, the sooner the search gives up on points that may never be decided.
  const bool deep = precision_ == Precision::deep;
  LimitSearch search{1024, std::int64_t{1} << (deep ? 40 : 24)};
  std::int64_t patience = 1 << 20;
  if (!dynamics_.polynomial) {
    search = dynamics_.degree > 0 ? LimitSearch{512, 1 << 18} : LimitSearch{128, 1 << 12};
    patience = std::min<std::int64_t>(search.most, 1 << 16);
  }
  Samples probe;
  scatter(frame_, kLimitProbes, probe);
  std::optional<double> rough_count;
  const auto round = [&](std::int64_t limit) -> Outlook {
    // Most reference orbits end by themselves before a million steps, and are then made but once.
    prepare_references(scene, std::max<std::int64_t>(limit, 1 << 20), control);
    run(probe, {deep ? precision_ : Precision::f64, limit, true, cancel_, false});
    if (!deep) return {patience};
    // Points that escape at all begin to within a few hundred turns of the reference.
    const std::int64_t turns = std::max(patience, std::int64_t{256} * references_->center().last);
    if (!references_->have_stalled()) return {turns};
    if (!rough_count) rough_count = count_center_in_doubles();
    return {turns, *rough_count < static_cast<double>(limit)};
  };
  return find_iteration_limit(probe, search, round, control);
}

// Far down a valley of the set, an orbit stalls and then escapes after all. Doubles are quick
// enough to look ahead for that, as far as a reference could go.
double Sampler::count_center_in_doubles() const {
  Samples center;
  center.size = 1;
  center.x[0] = center.y[0] = center.spacing = 0;
  const auto products = std::bit_width(static_cast<unsigned>(dynamics_.polynomial->power) / 2);
  run(center, {Precision::f64, kLongestReference / products, true, cancel_, false});
  return center.count[0];
}

void Sampler::prepare_references(const Scene& scene, std::int64_t max_iter,
                                 const Control& control) {
  if (precision_ != Precision::deep || (references_ && references_->serve(max_iter))) return;
  const Polynomial polynomial = dynamics_.polynomial.value_or(Polynomial{});
  references_.reset();  // before the longer ones take their memory
  references_ = std::make_unique<References>(
      DeepView{polynomial, frame_.center, scene.fractal.julia,
               FloatExp(frame_.pixel() / aa_, frame_.exponent), frame_.radius(),
               working_bailout(Precision::deep), max_iter},
      control);
}

bool Sampler::has_tuned_kernel(Tracking tracking) const {
  // It tests late, which is sound only if no orbit comes back from beyond the bailout.
  return dynamics_.polynomial && !tracking.derivative && tracking.statistic == Statistic::none &&
         bailout_ >= std::max(2.0, std::abs(julia_)) && !overflows_;
}

bool Sampler::f32_agrees() const {
  // The trial has to be small beside the render, and the samples far coarser than floats.
  const double samples =
      static_cast<double>(frame_.width) * static_cast<double>(frame_.height) * aa_ * aa_;
  const double finest = std::max(1.0, std::abs(center_)) * 0x1p-16 / plan_.contraction;
  if (samples < 64.0 * kMaxPoints || FloatExp(frame_.pixel() / aa_, frame_.exponent) < finest)
    return false;
  // A view with 1 difference in 1,000 would show 16 here, and 4 or fewer once in 3,000 times. Most
  // views show more than that in the first few batches.
  constexpr int kBatch = 1024;
  Samples probe;
  int differences = 0;
  for (int first = 0; first < 16 * kBatch && differences <= 4; first += kBatch) {
    scatter(frame_, kBatch, probe, first);
    run(probe, {Precision::f32, max_iter_, true, cancel_, false});
    const std::vector<double> single(probe.count.data(), probe.count.data() + kBatch);
    run(probe, {Precision::f64, max_iter_, true, cancel_, false});
    for (int k = 0; k < kBatch; ++k)
      differences += std::max(single[k], -1.0) != std::max(probe.count[k], -1.0) ? 1 : 0;
  }
  return differences <= 4;
}

void Sampler::scatter(const Frame& frame, int count, Samples& samples, int first) const {
  // Roberts's R2 sequence has no rows to fall on the real axis, or to beat with a pattern.
  for (int k = 0; k < count; ++k) {
    const double across = 0.31 + (first + k) * 0.7548776662466927;
    const double up = 0.73 + (first + k) * 0.5698402909980532;
    const double u = (across - std::floor(across) - 0.5) * static_cast<double>(frame.width);
    const double v = (up - std::floor(up) - 0.5) * static_cast<double>(frame.height);
    samples.x[k] = frame.x(u, v);
    samples.y[k] = frame.y(u, v);
  }
  samples.size = count;
  samples.exponent = frame.exponent;
  samples.pixel = frame.pixel();
  samples.spacing = frame.pixel() / aa_;
}

void Sampler::sample(Samples& samples, const std::atomic<bool>* cancel) const {
  Precision precision = precision_;
  if (precision == Precision::deep &&
      !(FloatExp(samples.spacing, samples.exponent) < plan_.deep_below))
    precision = Precision::f64;
  run(samples, {precision, max_iter_, shortcuts_, cancel != nullptr ? cancel : cancel_, true});
}

double Sampler::working_bailout(Precision precision) const {
  // With no bailout, a count is that of the step at which doubles overflow, so they must take it.
  const bool to_overflow = std::isinf(bailout_) && precision != Precision::deep &&
                           tracking_.statistic == Statistic::none;
  if (!dynamics_.polynomial || to_overflow) return bailout_;
  const double largest = precision == Precision::f32 ? kLargestFloatModulus : kLargestModulus;
  return std::min(bailout_, std::pow(largest, 1.0 / dynamics_.polynomial->power));
}

void Sampler::run(Samples& samples, const Settings& settings) const {
  ESCAPADE_CHECK(samples.size >= 0 && samples.size <= kMaxPoints);
  if (samples.size == 0) return;
  // Kernels work on whole batches, so the points past the end must be harmless.
  std::fill_n(samples.x.data() + samples.size, kPadding, samples.x[samples.size - 1]);
  std::fill_n(samples.y.data() + samples.size, kPadding, samples.y[samples.size - 1]);
  const Job job{.x = samples.x.data(),
                .y = samples.y.data(),
                .size = samples.size,
                .exponent = samples.exponent,
                .pixel = samples.pixel,
                .first_count = dynamics_.first_count,
                .max_iter = settings.max_iter,
                .bailout = working_bailout(settings.precision),
                .julia = dynamics_.julia,
                .shortcuts = settings.shortcuts,
                .out = samples.escape_data(),
                .scratch = samples.scratch.data(),
                .cancel = settings.cancel != nullptr ? settings.cancel : &kNeverCancelled};
  const Tracking tracking = settings.tracked ? tracking_ : Tracking{};
  const auto [family, power] = dynamics_.polynomial.value_or(Polynomial{});
  const FlushSubnormals flush;
  if (job.max_iter < job.first_count) {
    std::fill_n(samples.count.data(), samples.size, kUnresolved);
  } else if (settings.precision == Precision::deep) {
    kernels_.perturbation({job, family, power, references_->center(), references_->critical(),
                           tracking.derivative, tracking.statistic});
  } else {
    run_direct(job, tracking, settings.precision, samples.spacing);
  }
  if (job.cancel->load()) throw Cancelled();
  if (job.bailout < bailout_) {
    kernels_.far_steps({job.out, samples.fraction.data(), job.size, family, power, job.bailout,
                        std::min(bailout_, kLargestDouble), job.max_iter, tracking.statistic});
  } else {
    smooth(samples);
  }
  ESCAPADE_CHECK(is_sound(samples, job));
}

void Sampler::run_direct(const Job& job, Tracking tracking, Precision precision,
                         double spacing) const {
  const double scale = pow2(job.exponent);
  // Far enough below the samples' spacing that hardly one is this near to a cycle and not drawn in.
  const double tolerance = std::min(spacing * scale * plan_.worst_contraction * 0x1p-10, 0x1p-20);
  const DirectJob direct{job,           center_.real(), center_.imag(), scale,
                         julia_.real(), julia_.imag(),  tolerance};
  if (dynamics_.polynomial && has_tuned_kernel(tracking)) {
    const auto kernel =
        precision == Precision::f32 ? kernels_.polynomial_f32 : kernels_.polynomial_f64;
    kernel({direct, dynamics_.polynomial->family, dynamics_.polynomial->power});
  } else {
    kernels_.program({direct, program_.code.data(), program_.routine_begin.data(),
                      static_cast<int>(dynamics_.steps.size()),
                      reinterpret_cast<const double*>(program_.constants.data()),
                      static_cast<int>(program_.constants.size()), program_.state, program_.uses_n,
                      overflows_});
  }
}

void Sampler::smooth(Samples& samples) const {
  // The logarithm of a logarithm needs a radius clear of 1.
  const double radius = dynamics_.degree > 0 ? std::max(bailout_, 1.25) : bailout_;
  const bool needs_before = overflows_ || dynamics_.degree == 0;
  kernels_.smooth({samples.norm.data(), needs_before ? samples.norm_before.data() : nullptr,
                   samples.size,
                   overflows_ ? std::sqrt(std::min(radius, kLargestDouble)) : radius * radius,
                   dynamics_.degree, samples.fraction.data()});
}

}  // namespace esc
