// The reference orbits of a deep view of any formula.
#pragma once

#include <vector>

#include "base/control.hpp"
#include "deep/deep_view.hpp"
#include "deep/general/general_orbit.hpp"
#include "formula/deep_formula.hpp"

namespace esc {

/// It never changes. Its members are those of a GeneralJob.
struct GeneralReferences {
  /// Throws as trace_orbit does.
  GeneralReferences(const DeepView& view, std::int64_t max_iter, const Control& control);

  DeepFormula formula;
  double tolerance;
  std::vector<GeneralOrbit> orbits;
  int first_orbit = 0;
  std::int64_t first_orbit_count = 0;
};

}  // namespace esc
