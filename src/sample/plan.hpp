// The decisions about how a scene's points are iterated.
#pragma once

#include <complex>
#include <cstdint>
#include <optional>

#include "formula/compiler.hpp"
#include "formula/dynamics.hpp"
#include "formula/tracking.hpp"
#include "sample/precision.hpp"
#include "scene/frame.hpp"

namespace esc {

/// What a scene's colouring, or its field, needs beyond counts.
Tracking tracking_for(const Scene& scene);

/// A plain value. It serves the scene's view, and every wider or coarser one about the same centre.
struct SamplePlan {
  Frame frame;
  int aa = 1;
  Dynamics dynamics;
  std::complex<double> center, julia;  ///< the nearest doubles
  Tracking tracking;
  double bailout = 2;
  /// With no bailout, a count is that of the step at which doubles overflow, so they must take it.
  bool runs_to_overflow = false;
  double converge = 0;  ///< as in a Job
  /// Whether inside points are to get their cycles, provided that `tracking` has room for them.
  bool finds_cycles = false;
  bool shortcuts = true;
  PrecisionPlan numbers;
  std::int64_t max_iter = 0;

  /// Between the samples of the scene's own view, in the direction where they are closest.
  [[nodiscard]] FloatExp spacing() const {
    return {frame.pixel() / aa / frame.narrowing, frame.exponent};
  }
  [[nodiscard]] Precision precision_at(FloatExp sample_spacing) const;
  /// The radius at which the kernel stops. For a named formula it may be short of the bailout, so
  /// that nothing overflows; the far steps take the orbits on from there.
  [[nodiscard]] double working_bailout(Precision precision) const;
  /// Whether the last step in doubles may overflow |z|², or even z.
  [[nodiscard]] bool may_overflow() const;
  /// Derivatives outgrow z. Where z may come near to overflow, they are kept this much smaller.
  [[nodiscard]] double tangent_unit(Precision precision) const;
  /// Whether no orbit of a named formula comes back from beyond the bailout.
  [[nodiscard]] bool can_test_late() const;
  /// If not, points that are iterated directly take a compiled program.
  [[nodiscard]] bool has_tuned_kernel() const;
  /// Whether a direct orbit's statistic is found from its last steps, once its count is known,
  /// rather than along the way.
  [[nodiscard]] bool has_second_pass() const;
  /// For the program that finds the counts, or for that of the second pass.
  [[nodiscard]] CompilerOptions compiler_options(bool second_pass) const;
};

/// All that can be decided without iterating: `max_iter` is 0 for `auto`, and f32 is chosen only if
/// it was asked for. Throws InputError for a view too fine for its precision.
SamplePlan plan_sampling(const Scene& scene);

}  // namespace esc
