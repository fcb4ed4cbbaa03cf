#include "render/view_fit.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "color/fitting.hpp"
#include "deep/reference_reuse.hpp"
#include "sample/prepare.hpp"
#include "sample/probe.hpp"
#include "scene/fit.hpp"

namespace esc {
namespace {

constexpr double kStandardSide = 2048;
constexpr double kQuickOrbitSeconds = 0.25;
/// These first points of a scatter decide an automatic interior.
constexpr int kProbes = 512;
constexpr int kMostEscaping = kProbes / 16;

std::int64_t escaping_among(const EscapeBuffer& samples, int size) {
  return std::count_if(samples.count.data(), samples.count.data() + size,
                       [](double count) { return count >= 0; });
}

Interior interior_for(std::int64_t escaping) {
  return escaping <= kMostEscaping ? Interior::multiplier : Interior::flat;
}

/// The same view at a size, and with settings, that are the same for every picture of it.
Scene standard_scene(const Scene& scene) {
  Scene standard{scene.fractal, scene.view, {}, {}};
  const auto longer = static_cast<double>(std::max(scene.image.width, scene.image.height));
  const auto scaled = [&](std::int64_t side) {
    return std::max<std::int64_t>(std::llround(static_cast<double>(side) * kStandardSide / longer),
                                  1);
  };
  standard.image.width = scaled(scene.image.width);
  standard.image.height = scaled(scene.image.height);
  standard.color.relief = 1;
  return standard;
}

}  // namespace

Fit probe_fit(const Frame& frame, const Evaluator& evaluator, const Control& control) {
  SamplePlan plan = evaluator.plan();
  if (!plan.tracking.derivative) {
    plan.tracking = {.derivative = true};
    if (plan.numbers.precision == Precision::f32) plan.numbers.precision = Precision::f64;
    return probe_fit(frame, Evaluator(plan, evaluator.isa(), evaluator.references()), control);
  }
  return fit_to_probe(probe_view(frame, evaluator, control), frame.width, frame.height);
}

Fit automatic_fit(const Scene& scene, const Evaluator& evaluator, const Control& control) {
  control.report({.stage = "fitting the colours"});
  const auto& references = evaluator.references();
  if (references && seconds_of_work(references->view(), references->steps()) > kQuickOrbitSeconds) {
    return probe_fit(frame_of(scene), evaluator, control);
  }
  const Control quiet = control.quiet();
  const auto standard = prepare_evaluator(standard_scene(scene), evaluator.isa(), quiet);
  return probe_fit(standard->plan().frame, *standard, quiet);
}

Interior automatic_interior(const Evaluator& evaluator, const Control& control) {
  const SamplePlan& plan = evaluator.plan();
  Points probe;
  EscapeBuffer samples(kProbes, plan.tracking);
  std::int64_t escaping = 0;
  // Most views are decided by their first few points.
  for (int first = 0; first < kProbes && escaping <= kMostEscaping; first += probe.size) {
    probe.scatter(plan.frame, plan.aa, std::max(first, 64), first);
    evaluate_probe(evaluator, probe, samples, control);
    escaping += escaping_among(samples, samples.size);
  }
  return interior_for(escaping);
}

Interior automatic_interior(const EscapeBuffer& probe) {
  return interior_for(escaping_among(probe, kProbes));
}

Scene resolve_fit(Scene scene, const Evaluator& evaluator, const Control& control) {
  if (scene.color.interior == Interior::automatic)
    scene.color.interior = automatic_interior(evaluator, control);
  if (scene.color.fit.is_automatic) scene.color.fit = automatic_fit(scene, evaluator, control);
  return scene;
}

Scene resolve_fit(Scene scene, Isa isa, const Control& control, ReferenceCache* references) {
  if (!awaits_fit(scene.color)) return scene;
  const auto evaluator = prepare_evaluator(scene, isa, control, references);
  return resolve_fit(std::move(scene), *evaluator, control);
}

}  // namespace esc
