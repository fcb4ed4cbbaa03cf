// Computes a reference orbit of any formula, with its table and its skip tree, and can take it
// further later on.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "deep/deep_view.hpp"
#include "deep/general/attraction_detector.hpp"
#include "deep/general/general_orbit.hpp"
#include "deep/general/general_tree.hpp"
#include "deep/general/linearity.hpp"
#include "deep/general/precise_orbit.hpp"

namespace esc {

/// A critical point that an orbit is near.
struct Approach {
  WidePoint offset;  ///< of the orbit from that point
  int orbit;         ///< the reference that starts there
};

struct TraceRequest {
  const DeepView& view;
  const DeepFormula& formula;
  const BigComplex& c;
  double tolerance;  ///< log2 of the relative error that a skipped step may add to dz
  /// In a checked formula: finds a critical point of that step, within the radius of z.
  std::function<std::optional<Approach>(int step, const BigComplex& z, double radius)>
      find_critical_point;
};

/// Its members are those of an OrbitTracer.
class GeneralTracer {
 public:
  /// `request` must outlive it.
  GeneralTracer(const TraceRequest& request, const OrbitStart& start);

  [[nodiscard]] bool has_reached(std::int64_t steps) const {
    return ending_ || tree_.length() >= steps;
  }
  /// Throws InputError if the orbit grows too long.
  void run_to(std::int64_t steps, const std::function<void()>& pause);
  /// With a tolerance that is `margin` below the request's.
  [[nodiscard]] GeneralOrbit reference(std::int64_t steps, double margin) const;

  [[nodiscard]] const OrbitStart& start() const { return start_; }
  [[nodiscard]] std::int64_t steps() const { return std::max(last_, 0); }
  [[nodiscard]] double least_spacing() const { return least_spacing_; }
  /// A vector that grows is held twice for a moment.
  [[nodiscard]] std::size_t bytes() const { return 2 * table_->bytes() + tree_.bytes(); }

  void transfer(Archive& archive);

 private:
  struct Row;

  [[nodiscard]] bool is_at_start() const { return exact_.formula() == formula_.phases(); }
  std::optional<Ending> add_row();
  void measure_room(Row& row);
  [[nodiscard]] std::optional<Ending> ending_before_step(const Row& row) const;
  void examine_step(Row& row, const Linearity& linearity) const;
  bool write(const Row& row);
  std::optional<Ending> ending_at(const Row& row);
  [[nodiscard]] bool can_close_at(const Row& row) const;

  const TraceRequest& request_;
  const DeepFormula& formula_;
  OrbitStart start_;
  std::int64_t escape_exponent_, cheap_steps_;
  double nearness_;
  LinearityBounds bounds_;
  std::vector<FloatExp> numbers_;

  PreciseOrbit exact_;
  GeneralTreeBuilder tree_;
  AttractionDetector attraction_;
  StallDetector stall_;
  LinearRun last_step_;
  std::shared_ptr<OrbitTable> table_ = std::make_shared<OrbitTable>();
  std::int32_t last_ = -1;  ///< the index of the last row
  std::optional<Ending> ending_;
  double least_spacing_ = 0;
};

}  // namespace esc
