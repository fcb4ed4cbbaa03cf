// Cubic curves through points that have no corners, which the eye would see as bright rings, and
// that never overshoot a point (Fritsch and Butland, 1984).
#pragma once

namespace esc {

/// The curve's slope at a point, from the rise and the run on either side: their harmonic mean.
inline double monotone_slope(double rise_before, double run_before, double rise_after,
                             double run_after) {
  if (rise_before * rise_after <= 0 || run_before <= 0 || run_after <= 0) return 0;
  return 2 * rise_before * rise_after / (rise_before * run_after + rise_after * run_before);
}

}  // namespace esc
