// The quick way through a leaf of the skip tree, for the points to which nothing happens in it.
#pragma once

#include "kernel/generic/deep_points.hpp"
#include "kernel/generic/reference_point.hpp"

namespace esc::ESCAPADE_ISA {

struct LeafJob {
  const PerturbationJob& job;
  DeepPoints points;  ///< in plain doubles
  const ReferencePoint* reference;
  int steps;
  double end;         ///< the leaf's, as a step of the reference orbit
  double dc_scale;    ///< 2^exponent of the job; 0 in a Julia set
  double largest_dc;  ///< no point has a larger |dc|
  /// For each batch, the lanes that may have escaped or glitched. They are left as they were.
  unsigned char* eventful;
};

/// Takes the other points through the leaf.
using UntestedSteps = void (*)(const LeafJob&);

UntestedSteps untested_steps_for(const PerturbationJob& job);

/// The lanes that follow the statistic in the steps up to `end` of the reference orbit.
ESCAPADE_INLINE Mask<Doubles> in_window(const DeepPoints& points, int at, double end) {
  return load(points[kWindow] + at) < load(points[kBase] + at) + Doubles(end);
}

}  // namespace esc::ESCAPADE_ISA
