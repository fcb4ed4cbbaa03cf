// What the perturbation kernel for any formula takes. Like jobs.hpp, it holds plain data.
#pragma once

#include "formula/deep_bytecode.hpp"
#include "kernel/jobs.hpp"

namespace esc {

/// The count of a point whose rounding errors would show. The caller must iterate it another way.
constexpr double kLost = -3;

/// A reference orbit has a row of numbers for each of its values.
enum RowEntry : int {
  kRowDetails,  ///< the index of its RowDetails, or -1
  kRowReach,    ///< log2 of the largest dz that may take the step from here
  kRowSlots,    ///< those of the step's plain form, of which the first two are Z
};

/// More about the few rows that need it.
struct RowDetails {
  std::int64_t first_slot;      ///< in `wide_slots`, where all the step's slots are
  WideReal offset_x, offset_y;  ///< from the critical point that Z is near
  WideReal excess;              ///< |Z|² - bailout²
  WideReal curvature;           ///< as the input kCurvature
  std::int32_t critical_orbit;  ///< the reference that starts at that point, or -1
  bool is_careful;              ///< the step needs its careful form
  bool grazes;                  ///< Z is so near the bailout circle that it takes `excess`
};

/// Plain doubles serve for some steps if either dz or dc is at least 2^this.
struct PlainFloor {
  double dz, dc;
};

/// In a scalable leaf, differences neither shrink nor grow by more than these numbers of bits.
constexpr double kMostScaledShrinking = 100, kMostScaledGrowth = 380;

/// The steps from `begin` to `end` of a reference orbit. Points take the first one exactly, which
/// gives them w: their dz at level 0, and the one before at level 1. At `end`, their level i is
/// Σ a[i][j]·w[j] + b[i]·dc, provided that w and dc are below 2^their limits.
struct GeneralNode {
  WideMatrix a[2][2], b[2];
  double w_limit, dc_limit;
  double w_noise,
      dc_noise;  ///< log2 of the terms that were summed in a and b, and may have cancelled
  PlainFloor first, rest;  ///< for the first step, and for the other steps of a leaf
  bool rest_is_scalable;   ///< see general_untested.hpp
  std::int32_t begin, end;
  std::int32_t left, right;  ///< the two halves, or -1 in a leaf
};

struct GeneralOrbitView {
  const double* rows;
  std::int32_t last;  ///< index of the last row
  const RowDetails* details;
  const WideReal* wide_slots;
  const GeneralNode* nodes;
  std::int32_t root;   ///< -1 if the orbit has no steps
  std::int32_t phase;  ///< of its first step, the start aside
  bool has_start;      ///< its first row is the pixel, and its first step the start
  /// Points whose dz and dc are below 2^these at its end are on an attracting cycle.
  double basin, dc_basin;

  // As in a ReferenceView. A long orbit has only the rows at and beside the joints of its blocks.
  const std::int64_t* steps = nullptr;
  GeneralOrbitView (*open_block)(const void* owner, std::int32_t row) = nullptr;
  const void* owner = nullptr;
  std::int64_t first_step = 0;
  bool goes_on = false;

  /// For legs: log2 of how near each node comes to a critical point between its ends; or null.
  const double* nearest_approach = nullptr;
};

/// The half of the plane where x·re(z) + y·im(z) + offset is positive, and which a step sends to
/// nearly one value. Points that take direct steps rebase there. By default it is empty.
struct Asymptote {
  double x = 0, y = 0, offset = -1;
  double start_x = 0, start_y = 0;  ///< of its reference, far out in that half
  int orbit = -1;
};

/// Where points that follow a reference may converge, in steps along it.
struct Convergence {
  double skips_until;  ///< no point converges before this step
  /// Before this one, a reference that hardly moves is at a fixed point that repels.
  double repels_until;
};
/// A step whose square is below this share of that of z hardly moves.
constexpr double kLargestStillStep = 0x1p-72;

struct GeneralJob : Job {
  const Instruction* code;
  const Stage* stages;
  const int* routine_begin;
  const double* constants;
  RegisterMap map;
  DeepLayout layout;
  int phases;
  bool uses_n;
  int row_size;
  const int *plain_numbers, *all_numbers;  ///< how many slots each formula has, and then the start

  /// In a formula that is not checked, orbit k starts from 0 in phase k.
  const GeneralOrbitView* orbits;
  int orbit_count;
  Asymptote asymptote;
  int first_orbit;
  std::int64_t first_orbit_count;  ///< the count at its first row
  double center_x, center_y;       ///< of c
  double tolerance;                ///< log2 of the error of a skipped step
  double spacing;                  ///< between samples, in the units of `pixel`
  double loss_ratio;               ///< the share of its tangent that the error of a point may reach

  bool escape_is_final;  ///< no orbit comes back from beyond the bailout
  bool derivative;
  bool root_norms;  ///< as in a ProgramJob
  Statistic statistic;
  /// The counts from an earlier call, which a statistic needs; or null. Points with a negative one
  /// are left alone.
  const double* expected_counts;
  /// Three sets of the program's registers: plain doubles, mantissas and exponents.
  double* registers;
  int register_count;
  const Convergence* convergence = nullptr;  ///< for each orbit, if `converge` is set
  bool steps_directly_near_zero = false;     ///< a pole there does a direct step no harm
};

}  // namespace esc
