// Works out the rows of a reference orbit of any formula, and its steps as linear maps.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "deep/general/critical_points.hpp"
#include "deep/general/general_tree.hpp"
#include "deep/general/linearity.hpp"
#include "deep/general/orbit_table.hpp"
#include "deep/general/precise_orbit.hpp"

namespace esc {

struct TraceRequest {
  const DeepFormula& formula;
  const BigComplex& c;
  double bailout;
  double tolerance;  ///< log2 of the relative error that a skipped step may add to dz
  /// In a checked formula: finds a critical point of that step, within the radius of z.
  std::function<std::optional<Approach>(int step, const BigComplex& z, double radius)>
      find_critical_point;
  /// How many references it has handed out so far.
  std::function<std::int32_t()> count_orbits{};
};

/// What is known of a row before it is written.
struct Row {
  WidePoint z;
  FloatExp excess{}, curvature{};
  bool grazes = false;
  bool has_step = false, is_careful = false;
  /// log2 of the difference at which the step's curvature matches its slope, which is about how
  /// far off a critical point is.
  double height = kLogOfZero;
  double reach = -kLogOfZero;
  std::optional<Approach> approach{};
  /// log2 of the largest dz that stays on this side of the bailout circle, and of the next fold.
  double room = -kLogOfZero, smooth = 0;
};

class RowWriter {
 public:
  /// `request` must outlive it.
  RowWriter(const TraceRequest& request, const OrbitStart& start);

  [[nodiscard]] PreciseOrbit& orbit() { return exact_; }
  [[nodiscard]] const PreciseOrbit& orbit() const { return exact_; }
  [[nodiscard]] bool is_at_start() const { return exact_.formula() == formula_.phases(); }

  /// Of the present value, with no step yet.
  [[nodiscard]] Row begin_row() const;
  /// Looks ahead. False if the step's result is not finite.
  bool add_step(Row& row);
  /// Returns whether plain doubles can take the step.
  bool write(const Row& row, OrbitTable& table);
  [[nodiscard]] TreeStep tree_step(const Row& row, bool fits_doubles) const;

 private:
  const TraceRequest& request_;
  const DeepFormula& formula_;
  double nearness_;
  PreciseOrbit exact_;
  LinearityBounds bounds_;
  std::vector<FloatExp> numbers_;
};

}  // namespace esc
