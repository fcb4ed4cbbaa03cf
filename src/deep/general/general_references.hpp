// The reference orbits of a deep view of any formula.
#pragma once

#include <memory>
#include <vector>

#include "deep/general/general_orbit.hpp"
#include "deep/traced_orbits.hpp"
#include "formula/deep_formula.hpp"

namespace esc {

/// It never changes. Its members are those of a GeneralJob.
struct GeneralReferences {
  DeepFormula formula;
  double tolerance;
  std::vector<GeneralOrbit> orbits{};
  Asymptote asymptote{};
  int first_orbit = 0;
  std::int64_t first_orbit_count = 0;
};

/// Throws InputError for a start that is not finite.
std::unique_ptr<TracedOrbits> make_general_orbits(const DeepView& view);

}  // namespace esc
