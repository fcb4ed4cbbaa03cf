// Turns points into escape data, with whichever kernel and number type is right for them.
#pragma once

#include <cstdint>
#include <memory>

#include "base/control.hpp"
#include "color/samples.hpp"
#include "formula/compiler.hpp"
#include "kernel/isa.hpp"
#include "render/precision.hpp"
#include "scene/frame.hpp"

namespace esc {

class References;

/// What a scene's colouring, or its field, needs beyond counts.
Tracking tracking_for(const Scene& scene);

/// Serves the scene's view, and every wider or coarser one about the same centre.
class Sampler {
 public:
  /// Computes the reference orbit, and probes for the iteration limit. Throws InputError for a view
  /// too fine for its formula or precision. `control`'s cancel flag must outlive every call of
  /// `sample` that names none of its own.
  Sampler(const Scene& scene, Isa isa, const Control& control);
  ~Sampler();
  Sampler(const Sampler&) = delete;
  Sampler& operator=(const Sampler&) = delete;

  /// Thread-safe. A point's result depends on the point and on `spacing`, not on the other points.
  /// Throws Cancelled, by the constructor's flag or by `cancel` in its place.
  void sample(Samples& samples, const std::atomic<bool>* cancel = nullptr) const;

  /// Sets `samples` to an even spread of points over a view, the same at every resolution.
  /// `first` skips that many points of the sequence.
  void scatter(const Frame& frame, int count, Samples& samples, int first = 0) const;

  [[nodiscard]] const Frame& frame() const { return frame_; }
  [[nodiscard]] Isa isa() const { return isa_; }
  [[nodiscard]] std::int64_t max_iter() const { return max_iter_; }
  /// For the scene's own view.
  [[nodiscard]] Precision precision() const { return precision_; }

 private:
  struct Settings {
    Precision precision;
    std::int64_t max_iter;
    bool shortcuts;
    const std::atomic<bool>* cancel;
    bool tracked;  ///< false for probes, which need counts alone
  };

  void run(Samples& samples, const Settings& settings) const;
  void run_direct(const Job& job, Tracking tracking, Precision precision, double spacing) const;
  void smooth(Samples& samples) const;
  std::int64_t choose_limit(const Scene& scene, const Control& control);
  [[nodiscard]] double count_center_in_doubles() const;
  void prepare_references(const Scene& scene, std::int64_t max_iter, const Control& control);
  /// The radius at which the kernel stops. For a named formula it may be short of the bailout, so
  /// that nothing overflows; the far steps take the orbits on from there.
  [[nodiscard]] double working_bailout(Precision precision) const;
  [[nodiscard]] bool has_tuned_kernel(Tracking tracking) const;
  [[nodiscard]] bool f32_agrees() const;

  Isa isa_;
  const KernelTable& kernels_;
  const std::atomic<bool>* cancel_;
  Frame frame_;
  int aa_;
  Dynamics dynamics_;
  Tracking tracking_;
  Program program_;
  std::complex<double> center_, julia_;
  double bailout_;
  bool shortcuts_;
  bool overflows_ = false;  ///< the interpreter's last step may overflow |z|², or even z
  std::int64_t max_iter_ = 0;
  PrecisionPlan plan_;
  Precision precision_;  ///< the plan's, or f32 where that serves as well
  std::unique_ptr<References> references_;
};

}  // namespace esc
