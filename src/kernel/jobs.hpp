// What the kernels take and give. This header is shared between code built for different
// instruction sets, so it holds plain data and no functions.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

#include "formula/bytecode.hpp"
#include "formula/polynomial.hpp"
#include "formula/tracking.hpp"

namespace esc {

/// The most points in one call. Large calls keep the lanes full while the last orbits finish.
constexpr int kMaxPoints = 16384;
/// Every array of a call is readable, or writable, this far beyond its end.
constexpr int kPadding = 128;
/// The distance between two arrays in scratch memory; no multiple of a page, to spread cache sets.
constexpr std::size_t kScratchStride = kMaxPoints + kPadding + 8;
/// In doubles, aligned to 64 bytes. Only what a kernel uses is ever touched.
constexpr std::size_t kScratchSize = 94 * kScratchStride;

/// Up to this modulus, |z|² is well within the range of doubles.
constexpr double kLargestModulus = 0x1p500;
/// Likewise for floats.
constexpr double kLargestFloatModulus = 0x1p60;

/// Counts of points that do not escape.
constexpr double kUnresolved = -1;  ///< reached the limit
constexpr double kInterior = -2;    ///< shown never to escape

/// The results of a call, one for each point. Only `count` is meaningful inside the set.
struct KernelOutput {
  double* count;
  double* norm;         ///< |z|² at escape
  double* norm_before;  ///< and a step earlier, from a program that keeps zprev
  float* slope_x;       ///< the gradient of ln ln |z|, per pixel: its length is 1 / distance
  float* slope_y;
  float* statistic;
  float* statistic_before;
  double* z_x;  ///< z at escape, where there is a statistic
  double* z_y;
  /// For the slopes: z at escape, and its derivatives along the real and the imaginary axis. These
  /// are six arrays, kScratchStride apart. A holomorphic formula leaves out the last two.
  double* derivatives;
  /// As in an EscapeBuffer. The kernels write them only for orbits that converge.
  float *period = nullptr, *attractor_x = nullptr, *attractor_y = nullptr;
};

struct Legs;

/// What all iteration kernels share. Point k is the centre plus (x[k] + y[k]·i) · 2^exponent.
struct Job {
  const double* x;
  const double* y;
  int size;
  std::int64_t exponent;
  double pixel;  ///< in units of 2^exponent
  std::int64_t first_count;
  std::int64_t max_iter;
  double bailout;
  bool julia;
  bool shortcuts;
  KernelOutput out;
  double* scratch;
  const std::atomic<bool>* cancel;  ///< when it is set, the kernel returns with `out` undefined
  /// An orbit has converged once a step moves it by less than this; 0 for never. The tuned kernels
  /// ignore it.
  double converge = 0;
  /// If there are any, the kernel runs these in place of the points' whole orbits.
  const Legs* legs = nullptr;
};

/// A job that is iterated directly, in f32 or f64.
struct DirectJob : Job {
  double center_x, center_y;
  double scale;  ///< 2^exponent
  double julia_x, julia_y;
  double cycle_tolerance;  ///< an orbit that returns this near to itself is periodic
};

/// Needs a bailout that no orbit comes back from, and from which no step overflows the norm.
struct PolynomialJob : DirectJob {
  Family family;
  int power;
  bool derivative;  ///< only in f64
};

struct ProgramJob : DirectJob {
  const Instruction* code;
  const Stage* stages;
  const int* routine_begin;
  int steps;  ///< how many formulas take turns
  const double* constants;
  RegisterMap map;
  bool uses_n;
  Statistic statistic;
  double test_scale;     ///< as the program was compiled
  double tangent_unit;   ///< the derivatives, and the z that goes with them, are multiplied by this
  bool root_norms;       ///< where |z|² may overflow, the norms given are √|z|
  bool escape_is_final;  ///< no orbit comes back from beyond the bailout
};

/// mantissa · 2^exponent
struct WideReal {
  double mantissa, exponent;
};

/// A linear map of the plane, times 2^exponent.
struct WideMatrix {
  double xx, xy, yx, yy, exponent;
};

/// A value of a reference orbit. A part too small for a double is 0 here, and has a FinePoint.
struct OrbitPoint {
  double x, y;
};

/// More about a value of the orbit that has a tiny part, or lies very near the bailout circle.
struct FinePoint {
  std::int64_t index;
  WideReal x, y;
  WideReal excess;  ///< |Z|² - bailout²
};

constexpr int kLongestLeaf = 40;
/// A statistic shows detail far finer than a pixel, down to where the rounding of doubles blurs it.
/// So it skips *strictly*, with a tolerance that is this many bits smaller.
constexpr double kStrictMargin = 22;

/// The steps from `begin` to `end` of a reference orbit, as one. With w = f(Z + dz) - f(Z) at
/// `begin`, dz at `end` is a·w + b·dc, provided that both parts of dz are below 2^dz_limit and both
/// parts of dc below 2^dc_limit.
struct SkipNode {
  WideMatrix a, b;
  double dz_limit, dc_limit;
  double strict_dz_limit;  ///< that of dc is simply lower by kStrictMargin
  std::int32_t begin, end;
  std::int32_t left, right;  ///< the two halves, or -1 in a leaf
};

/// A reference orbit, or one block of a long one.
struct ReferenceView {
  const OrbitPoint* points;
  std::int32_t last;  ///< index of the last point
  const FinePoint* fine;
  std::int32_t fine_count;
  const SkipNode* nodes;
  std::int32_t root;  ///< -1 if the orbit has no steps
  /// If it ends on an attracting cycle, so do points this near to its end, relative to their size.
  /// Otherwise 0.
  double basin;

  /// A long orbit has only the points at which its blocks meet. These are their steps.
  const std::int64_t* steps = nullptr;
  /// It gives the block that begins at a point, which lasts until this thread opens another.
  ReferenceView (*open_block)(const void* owner, std::int32_t index) = nullptr;
  const void* owner = nullptr;

  // Of a block.
  std::int64_t first_step = 0;
  bool goes_on = false;  ///< the orbit does, after its last point
};

struct PerturbationJob : Job {
  Family family;
  int power;
  ReferenceView center;    ///< followed first
  ReferenceView critical;  ///< the orbit of 0, followed after each rebase
  bool derivative;
  /// With one, there is no derivative, and `out.count` must hold the counts already.
  Statistic statistic;
  bool skips_strictly;
  bool escape_is_final;  ///< no orbit comes back from beyond the bailout
};

/// A row of points: x[k] = x_step · u[k] + x_base, and likewise y.
struct RowJob {
  const double* u;
  int size;
  double x_step, x_base, y_step, y_base;
  double* x;
  double* y;
};

/// Finds the part, from about -1 to 0, that makes a count continuous.
struct SmoothingJob {
  const double* norm;
  const double* norm_before;  ///< with a degree, it stands in for a norm that overflowed; or null
  int size;
  double bailout_norm;
  double degree;  ///< 0: interpolate from `norm_before`
  float* fraction;
};

/// Finds the slopes from the derivatives.
struct SlopeJob {
  KernelOutput data;
  int size;
  int axes;           ///< 1 if the formula is holomorphic, or else 2
  double unit;        ///< as ProgramJob::tangent_unit, a power of two
  double stretch[4];  ///< as in a Frame; the slopes are those of the picture, which undoes it
};

/// Replaces the fractions, and the slopes if there are any, of the orbits that converged.
struct ConvergedJob {
  KernelOutput data;
  float* fraction;
  int size;
  double converge;
  bool has_slopes;
  double unit;        ///< as in a SlopeJob
  double stretch[4];  ///< likewise
};

/// Takes a named formula's orbits from a smaller radius on to the bailout, and smooths their
/// counts.
struct FarStepsJob {
  KernelOutput data;
  float* fraction;
  int size;
  Family family;
  int power;
  double reached_radius, bailout;
  std::int64_t max_iter;
  Statistic statistic;
};

struct PlacingJob;
struct TrackedPlacingJob;
struct FittedPlacingJob;
struct ShadingJob;
struct DetailJob;
struct GeneralJob;

struct KernelTable {
  void (*polynomial_f32)(const PolynomialJob&);
  void (*polynomial_f64)(const PolynomialJob&);
  void (*program)(const ProgramJob&);
  /// Finds the statistics alone, given `out.count`.
  void (*last_steps)(const ProgramJob&);
  /// Runs the job's legs.
  void (*direct_legs)(const ProgramJob&);
  void (*finish_converged)(const ConvergedJob&);
  /// Runs a stage as its StageFunction would.
  unsigned (*interpret)(const Instruction* begin, const Instruction* end, double* registers,
                        int size, std::uint8_t* marks);
  void (*perturbation)(const PerturbationJob&);
  void (*general_perturbation)(const GeneralJob&);
  void (*find_slopes)(const SlopeJob&);
  void (*lay_row)(const RowJob&);
  void (*smooth)(const SmoothingJob&);
  void (*far_steps)(const FarStepsJob&);
  /// Returns whether any count is kLargeCount or more.
  bool (*place)(const PlacingJob&);
  void (*place_tracked)(const TrackedPlacingJob&);
  void (*place_fitted)(const FittedPlacingJob&);
  void (*shade)(const ShadingJob&);
  void (*find_detail)(const DetailJob&);
  /// Runs nothing but independent FMAs for `rounds`, and returns how many lane-FMAs that was.
  double (*fma_peak_f32)(std::int64_t rounds);
  double (*fma_peak_f64)(std::int64_t rounds);
};

}  // namespace esc
