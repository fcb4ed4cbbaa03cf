// Computes a reference orbit of any formula, with its table and its skip tree.
#pragma once

#include <functional>
#include <optional>

#include "base/control.hpp"
#include "deep/general/general_orbit.hpp"
#include "deep/general/precise_orbit.hpp"

namespace esc {

/// A critical point that an orbit is near.
struct Approach {
  WidePoint offset;  ///< of the orbit from that point
  int orbit;         ///< the reference that starts there
};

struct TraceRequest {
  const DeepFormula& formula;
  const BigComplex& c;
  double bailout;
  double tolerance;  ///< log2 of the relative error that a skipped step may add to dz
  std::int64_t max_steps;
  /// In a checked formula: finds a critical point of that step, within the radius of z.
  std::function<std::optional<Approach>(int step, const BigComplex& z, double radius)>
      find_critical_point;
};

/// Throws Cancelled, and InputError if the orbit grows too long.
GeneralOrbit trace_orbit(const TraceRequest& request, const OrbitStart& start,
                         const Control& control);

}  // namespace esc
