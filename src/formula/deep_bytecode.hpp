// The registers and routines of a deep view's program. The kernels include this, so it holds plain
// data and no functions.
#pragma once

#include "formula/tracking.hpp"

namespace esc {

/// Each formula has these routines, and then the start does.
enum DeepRoutine : int {
  // The forms of deep_formula.hpp. They mark the points that may have to leave after the step.
  kPlainStep,
  kCarefulStep,
  kDirectStep,
  // Plain steps for formulas that are not checked. They mark nothing, but clear the sign bit of the
  // alarm register
  // if a step begins at a glitch. Each step has its own slots, and after them the least
  // |z|² that is no glitch.
  kUntestedStep,
  kUntestedRun,  ///< kRunSteps of them, from this phase on
  kDeepRoutines,
};

/// What the kernel sets before a step. These are the first of the program's constants.
enum DeepInput : int {
  kNextZ = 0,       ///< the reference's value after the step
  kNextOffset = 2,  ///< from the critical point that it is then near; 0 if there is none
  kNextReach = 4,   ///< the largest dz that may go on from there
  kCenterC = 5,
  kLossRatio = 7,   ///< an error above this share of the tangent would show
  kAsymptote = 8,   ///< the three numbers that define its half of the plane
  kCurvature = 11,  ///< of a careful step: its bends come to at most this times |dz|²
  kFirstSlot = 12,
};

/// A step's rounding error, relative to its result.
constexpr double kRoundingError = 0x1p-50;
/// An error below this share of z shows nowhere, however close the neighbouring samples are.
constexpr double kHarmlessError = 0x1p-14;

/// What a point holds beside its vectors.
enum DeepScalar : int {
  kRawDc = 0,      ///< in the units of the job
  kBaseCount = 2,  ///< the count at the start of the point's reference
  kPlaceInJob = 3,
  kNextOrbit = 4,  ///< the reference that it waits for
  kBasicScalars = 5,
  kStatisticNow = 5,  ///< and a step ago
  kWindowStart = 7,   ///< the count from which on it must take every step
  kStatisticScalars = 8,
  kFirstMemory = 8,  ///< a StepMemory, where orbits may converge
  kAllScalars = kFirstMemory + kWholeMemory,
};

/// A point's state begins with its *vectors*: dz, its tangents, and in a checked formula its error.
/// Each has one or two *levels*: its value now, and a step ago. Vector v at level l is complex
/// number v·levels + l.
struct DeepLayout {
  int tangents = 0;
  int vectors = 1;
  int levels = 1;
  bool is_checked = false;
  bool uses_previous = false;  ///< the formula reads the second level
  int dc_register = 0;         ///< after the vectors; the scalars follow its two parts
  int alarm_register = 0;
  double glitch_ratio = 0;  ///< as in kernel/generic/reference_point.hpp
};

}  // namespace esc
