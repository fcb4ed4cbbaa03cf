// What the passes of the colourings take and give. Like jobs.hpp, it holds plain data alone.
#pragma once

#include "formula/tracking.hpp"

namespace esc {

/// Samples coloured at a time, so that the passes meet in the L1 cache.
constexpr int kLongestColorRun = 512;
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

/// One piece of a curve from counts to turns: a cubic in u, which runs from 0 to 1 over the piece.
struct CurvePiece {
  float begin;      ///< its first count, less that of the whole curve
  float per_count;  ///< of u
  float terms[4];   ///< from the constant one up
};

/// Places smooth counts in a palette along a curve, which is level beyond its ends.
struct FittedPlacingJob {
  const double* count;
  const float* fraction;
  int size;  ///< at most kLongestColorRun
  double first_count;
  const CurvePiece* pieces;
  int piece_count;
  double density, offset;
  float* entry;  ///< as in a PlacingJob
  float* rate;   ///< turns a count, before the density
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

/// Finds what relief, glow, outlines and calming do to each sample. Inside the set they do nothing.
struct DetailJob {
  TrackedSamples samples;  ///< at most kLongestColorRun
  float relief, light_x, light_y;
  float level_slope;  ///< relief fades below this slope
  float glow, outline;
  /// A line is half dark where log2 of the slope is `line_middle`, and fades over `line_softness`
  /// to either side.
  float line_middle, line_softness;
  float calm;
  const float* rate;         ///< with calm, the turns of the palette for each count
  float rate_scale;          ///< multiplies them
  float steps_per_doubling;  ///< of the distance to the set, as far as calming is concerned
  float* gain;               ///< of the light
  float* ink;                ///< the share of the outline's colour
  float* blur;               ///< with calm, the share of the palette's mean
};

}  // namespace esc
