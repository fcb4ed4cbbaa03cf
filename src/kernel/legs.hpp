// The parts of orbits that are run in the search for their cycles; sample/cycle_pass.cpp has the
// idea. Like jobs.hpp, this holds plain data.
#pragma once

#include <cstdint>

namespace esc {

/// A point's state has two *levels*: z, and zprev. Each is a real and an imaginary part.
using LegState = double[2][2];

struct Leg {
  /// Where it starts. In a deep view that is at the first row of an orbit, which the `anchor` names
  /// as kNextOrbit would. Otherwise the anchor is the phase. It is negative if there is no start.
  LegState start;
  int anchor;
  double exponent;  ///< `start`, `tolerance` and `move` are in units of 2^this

  double most_steps;
  double tolerance;  ///< a return that comes this near to the start ends the leg

  // Of the nearest return.
  double steps;  ///< 0 if there was none
  LegState move;
  LegState derivative[2];  ///< by the real and the imaginary part of the start, at the seeded level
  bool is_exact;           ///< the move may be nothing but rounding
};

/// A later return has to be this much nearer, in squares, to displace an earlier one. Otherwise
/// chance would choose among the multiples of a period.
constexpr double kNearerReturn = 0.25;

/// log2 of the largest offset from a critical point at which a checked formula's leg is anchored.
constexpr double kLargestAnchoredExponent = -16;

/// One for each point of a job.
struct Legs {
  Leg* each;
  /// If positive, the orbits run from their pixels to the job's limit, and each leg gets its start
  /// from this many last steps. Otherwise the legs are run, and get their returns.
  std::int64_t settling_window;
  int levels;  ///< that the formula reads
  int seeded_level;
};

}  // namespace esc
