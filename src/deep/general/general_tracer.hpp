// Computes a reference orbit of any formula, with its table and its skip tree, and can take it
// further later on.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "deep/deep_view.hpp"
#include "deep/general/attraction_detector.hpp"
#include "deep/general/long_orbit.hpp"
#include "deep/general/row_writer.hpp"

namespace esc {

/// Its members are those of an OrbitTracer.
class GeneralTracer {
 public:
  /// `view` and `request` must outlive it.
  GeneralTracer(const DeepView& view, const TraceRequest& request, const OrbitStart& start);

  [[nodiscard]] bool has_reached(std::int64_t steps) const {
    return ending_ || (steps <= view_.layout.head ? head_.tree.length() : long_->length()) >= steps;
  }
  void run_to(std::int64_t steps, const std::function<void()>& pause);
  /// With the context's tolerance, which may be below the request's.
  [[nodiscard]] GeneralOrbit reference(std::int64_t steps,
                                       const std::shared_ptr<const ReplayContext>& context) const;

  [[nodiscard]] const OrbitStart& start() const { return start_; }
  [[nodiscard]] std::int64_t steps() const { return std::max<std::int64_t>(last_, 0); }
  [[nodiscard]] double least_spacing() const { return least_spacing_; }
  [[nodiscard]] std::size_t bytes() const;

  void transfer(Archive& archive);

 private:
  /// Rows, and the leaves of their steps.
  struct Piece {
    void transfer(Archive& archive) { archive(*table, tree); }

    std::shared_ptr<OrbitTable> table;  ///< copied before a change, if a reference holds it
    GeneralTreeBuilder tree;
  };

  [[nodiscard]] Piece empty_piece() const;
  std::optional<Ending> add_row(Piece& piece);
  [[nodiscard]] std::optional<Ending> ending_before_step(const Row& row) const;
  std::optional<Ending> ending_at(const Row& row);
  [[nodiscard]] bool can_close_at(const Row& row) const;
  void cut_blocks();

  const DeepView& view_;
  const TraceRequest& request_;
  const DeepFormula& formula_;
  OrbitStart start_;
  std::int64_t escape_exponent_, cheap_steps_;

  RowWriter writer_;
  AttractionDetector attraction_;
  StallDetector stall_;
  LinearRun last_step_;
  std::int64_t last_ = -1;  ///< the step of the last row
  std::optional<Ending> ending_;
  double least_spacing_ = 0;
  Piece head_;

  bool is_long_ = false;
  Piece tail_;  ///< from the last joint on
  GeneralTreeBuilder blocks_;
  std::shared_ptr<LongOrbit> long_;  ///< copied as a table is
};

}  // namespace esc
