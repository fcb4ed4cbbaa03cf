// The passes before and after the iteration that touch every pixel of a poster. They are
// branch-free loops, which the compiler vectorises for each instruction set.
#include "kernel/generic/entry_points.hpp"

namespace esc::ESCAPADE_ISA {
namespace {

[[gnu::always_inline]] inline float fused(float a, float b, float c) {
#ifdef ESCAPADE_ISA_SSE2
  return a * b + c;
#else
  return __builtin_fmaf(a, b, c);
#endif
}

/// log2 of 2^exponent · (1 + t), by a Chebyshev fit for 1 + t between 1/√2 and √2; within 4e-7.
[[gnu::always_inline]] inline float log2_parts(int exponent, float t) {
  float sum = -0.142759734F;
  sum = fused(sum, t, 0.232652579F);
  sum = fused(sum, t, -0.249271822F);
  sum = fused(sum, t, 0.287288882F);
  sum = fused(sum, t, -0.360225182F);
  sum = fused(sum, t, 0.480916708F);
  sum = fused(sum, t, -0.721352931F);
  sum = fused(sum, t, 1.44269499F);
  return fused(sum, t, static_cast<float>(exponent));
}

/// Of the magnitude. Zero, infinity and NaN give finite results.
[[gnu::always_inline]] inline float log2(float x) {
  constexpr int kRootHalf = 0x3f3504f3;
  const int shifted = (__builtin_bit_cast(int, x) & 0x7fffffff) - kRootHalf;
  return log2_parts(shifted >> 23, __builtin_bit_cast(float, (shifted & 0x7fffff) + kRootHalf) - 1);
}

/// From the upper half of a double, which has its whole range and 20 bits of its mantissa.
[[gnu::always_inline]] inline float log2(double x) {
  constexpr int kRootHalf = 0x3fe6a09e;
  const auto upper = static_cast<int>(__builtin_bit_cast(std::uint64_t, x) >> 32);
  const int shifted = (upper & 0x7fffffff) - kRootHalf;
  return log2_parts(shifted >> 20,
                    __builtin_bit_cast(float, ((shifted & 0xfffff) << 3) + 0x3f3504f4) - 1);
}

/// Adding this leaves a float's nearest integer in its low bits.
constexpr float kFloatBias = 0x1.8p23F;

/// For x from -126 to 126, by a Chebyshev fit; within 2e-7 of the result.
[[gnu::always_inline]] inline float exp2(float x) {
  const float biased = x + kFloatBias;
  const float t = x - (biased - kFloatBias);
  float sum = 0.00133908634F;
  sum = fused(sum, t, 0.00967603192F);
  sum = fused(sum, t, 0.0555035711F);
  sum = fused(sum, t, 0.240221075F);
  sum = fused(sum, t, 0.693147188F);
  sum = fused(sum, t, 1.00000008F);
  return __builtin_bit_cast(
      float, __builtin_bit_cast(unsigned, sum) + (__builtin_bit_cast(unsigned, biased) << 23));
}

[[gnu::always_inline]] inline float clamp(float x, float low, float high) {
  const float raised = x > low ? x : low;
  return raised < high ? raised : high;
}

/// Grows like log log of a large norm, and stays finite for a small one.
[[gnu::always_inline]] inline float height(double norm) { return log2(1 + log2(1 + norm)); }

}  // namespace

void lay_row(const RowJob& job) {
  const RowJob row = job;
  for (int k = 0; k < row.size; ++k) row.x[k] = row.x_step * row.u[k] + row.x_base;
  for (int k = 0; k < row.size; ++k) row.y[k] = row.y_step * row.u[k] + row.y_base;
}

void smooth(const SmoothingJob& job) {
  const double* __restrict norm = job.norm;
  float* __restrict fraction = job.fraction;
  const int size = job.size;
  if (job.degree != 0) {
    const float threshold = log2(log2(job.bailout_norm));
    const float factor = 1 / log2(job.degree);
    // With a small bailout, adding c can carry z further than a whole step.
    for (int k = 0; k < size; ++k)
      fraction[k] = clamp((threshold - log2(log2(norm[k]))) * factor, -2, 0);
    return;
  }
  const double* __restrict before = job.norm_before;
  const float threshold = height(job.bailout_norm);
  for (int k = 0; k < size; ++k) {
    const float reached = height(norm[k]);
    fraction[k] = clamp((threshold - reached) / (reached - height(before[k])), -1, 0);
  }
}

bool place(const PlacingJob& job) {
  const double* __restrict count = job.count;
  const float* __restrict fraction = job.fraction;
  float* __restrict entry = job.entry;
  const PlacingJob settings = job;
  int large = 0;
  for (int k = 0; k < settings.size; ++k) {
    const auto whole = static_cast<float>(count[k]);
    large |= whole >= static_cast<float>(kLargeCount) ? 1 : 0;
    const float n = clamp(whole + fraction[k], 1e-6F, static_cast<float>(kLargeCount));
    const float turns = fused(exp2(log2(n) * settings.exponent), settings.scale, settings.offset);
    const float part = turns - ((turns - 0.5F + kFloatBias) - kFloatBias);
    entry[k] = whole < 0 ? kInsideEntry : clamp(part, 0, 1) * kPaletteSize;
  }
  return large != 0;
}

}  // namespace esc::ESCAPADE_ISA
