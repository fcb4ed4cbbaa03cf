// Computes a polynomial's reference orbit, and can take it further later on.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include "deep/deep_view.hpp"
#include "deep/jacobian.hpp"
#include "deep/orbit_endings.hpp"
#include "deep/tuned/cycle_detector.hpp"
#include "deep/tuned/tuned_reference.hpp"

namespace esc {

/// Spacings are log2 of how far apart neighbouring samples are. They decide the precision.
struct OrbitRequest {
  DecimalComplex start, c;
  double c_spacing = kLogOfZero;
  double start_spacing = kLogOfZero;
  double first_step_spacing = kLogOfZero;  ///< for an orbit from 0 that samples join by rebasing
  WideMatrix extent = kIdentity;           ///< as in a DeepView
};

class OrbitTracer {
 public:
  /// `view` must outlive it.
  OrbitTracer(const DeepView& view, const OrbitRequest& request);

  /// Whether the orbit has ended, or gone far enough for a reference of that many steps.
  [[nodiscard]] bool has_reached(std::int64_t steps) const;
  /// Goes on until then. The result does not depend on where earlier calls stopped. `pause` is
  /// called every few milliseconds, and may throw or save the tracer.
  void run_to(std::int64_t steps, const std::function<void()>& pause);
  /// It is the same however much further the orbit has gone. Throws Cancelled.
  [[nodiscard]] std::unique_ptr<const TunedReference> reference(std::int64_t steps,
                                                                double tolerance,
                                                                const Control& control) const;

  [[nodiscard]] const OrbitRequest& request() const { return request_; }
  [[nodiscard]] std::int64_t steps() const { return steps_; }
  /// log2, over the whole orbit.
  [[nodiscard]] double least_spacing() const { return least_spacing_; }
  /// The most that the orbit and its skip tree take, as they stand.
  [[nodiscard]] std::size_t bytes() const;

  /// For a tracer of the same view and request.
  void transfer(Archive& archive);

 private:
  [[nodiscard]] bool starts_at_samples() const { return request_.start_spacing > kLogOfZero; }
  [[nodiscard]] bool is_in_head() const { return steps_ <= orbit_->layout.head; }
  [[nodiscard]] std::int64_t steps_needed_for(std::int64_t steps) const;
  void step();
  /// Adds the present value to the orbit, and tells whether the orbit ends there.
  std::optional<Ending> record(const WideMatrix& derivative);
  void allow_for_replay(bool grazes);
  void pass_waypoint();
  void store_waypoint();
  void cut_blocks();

  const DeepView& view_;
  OrbitRequest request_;
  double finest_;  ///< the least spacing that the precision has to allow for
  std::int64_t escape_exponent_, cheap_steps_;
  bool folds_;
  BigOrbit exact_;
  Jacobian jacobian_;
  WideMatrix c_spacing_;

  std::int64_t steps_ = 0;
  std::optional<Ending> ending_;
  CycleDetector cycle_;
  StallDetector stall_;
  WideMatrix spacing_;  ///< how the grid of samples lies about the orbit now
  double narrowest_;    ///< log2 of that grid's spacing, in the direction where it is least
  double least_spacing_;
  std::shared_ptr<ReferenceOrbit> orbit_;  ///< copied before a change, if a reference holds it

  // Beyond the head.
  OrbitPiece tail_;  ///< from the last joint on
  BigComplex waypoint_;
  std::int64_t next_waypoint_;
  double narrowest_since_waypoint_ = 0;
  double replay_growth_ = 0;  ///< log2 of the most that an error since then has grown beside Z
};

}  // namespace esc
