// What the passes of the colourings take and give. Like jobs.hpp, it holds plain data alone.
#pragma once

#include "formula/tracking.hpp"

namespace esc {

constexpr int kPaletteSize = 4096;
/// The place in a palette's table for points inside the set.
constexpr int kInsideEntry = kPaletteSize + 1;
/// From this count on, floats are too coarse for a PlacingJob.
constexpr double kLargeCount = 32768;

/// Places smooth counts n in a palette, at scale · n^exponent + offset turns.
struct PlacingJob {
  const double* count;
  const float* fraction;
  int size;
  float exponent, scale, offset;
  float* entry;  ///< from 0 to kPaletteSize, or kInsideEntry
};

/// A run of samples, with what was followed along their orbits.
struct TrackedSamples {
  const double* count;
  const float *fraction, *slope_x, *slope_y, *statistic, *statistic_before;
  int size;
};

/// Places a statistic in a palette; or, with none, the distance to the set.
struct TrackedPlacingJob {
  TrackedSamples samples;
  Statistic statistic;
  float distance_scale;  ///< of a pixel
  double density, offset;
  float* entry;  ///< as in a PlacingJob
};

/// Finds how the slopes change each sample's colour: it becomes gain · colour + gleam.
struct ShadingJob {
  TrackedSamples samples;
  float strength, light_x, light_y;
  bool has_filaments;
  float *gain, *gleam;
  float* clearness;  ///< with filaments, the share of that colour beside the inside's
};

}  // namespace esc
