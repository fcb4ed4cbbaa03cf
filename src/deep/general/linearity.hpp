// How large a difference may be before a step stops being linear in it.
#pragma once

#include <vector>

#include "base/wide_complex.hpp"
#include "formula/deep_formula.hpp"

namespace esc {

/// Bounds for one step of a reference orbit. A difference d stands for the largest of dz, dzprev
/// and dc.
struct Linearity {
  FloatExp slope;      ///< the derivative by z and zprev would be this large if no terms cancelled
  FloatExp curvature;  ///< the terms that are not linear come to at most this times d²
  FloatExp smooth;     ///< a smaller d crosses no fold and no branch cut
  FloatExp reach;      ///< the step's difference forms are accurate for a smaller d
};

class LinearityBounds {
 public:
  /// `values` are those of the step's nodes.
  Linearity operator()(const DeepStep& step, const std::vector<WidePoint>& values);

 private:
  /// A node's modulus, and bounds on the terms of its difference.
  struct Terms {
    FloatExp size;
    FloatExp slope_by_z, slope;  ///< of d, without and with dc
    FloatExp curvature;          ///< of d²
  };

  static Terms chain(FloatExp size, const Terms& a, FloatExp by_a, const Terms& b, FloatExp by_b,
                     FloatExp bend);
  static void limit(FloatExp& radius, const Terms& operand, FloatExp largest_difference);
  Terms of_operation(const Graph& graph, Value v, const std::vector<WidePoint>& values,
                     Linearity& result) const;

  std::vector<Terms> terms_;
};

}  // namespace esc
