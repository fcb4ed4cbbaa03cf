// The passes before and after the iteration that touch every pixel of a poster. They are
// branch-free loops, which the compiler vectorises for each instruction set. Each loop is short,
// since the CPU can overlap only a few rounds of a long chain of dependent operations.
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

/// log2 of 2^exponent · (1 + t), by a minimax fit for 1 + t between 1/√2 and √2; within 3e-6.
[[gnu::always_inline]] inline float log2_parts(int exponent, float t) {
  float sum = -0.20659182F;
  sum = fused(sum, t, 0.322154924F);
  sum = fused(sum, t, -0.367489996F);
  sum = fused(sum, t, 0.479348008F);
  sum = fused(sum, t, -0.721131857F);
  sum = fused(sum, t, 1.44271348F);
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

/// For x from -126 to 126, by a minimax fit; within 3e-6 of the result.
[[gnu::always_inline]] inline float exp2(float x) {
  const float biased = x + kFloatBias;
  const float t = x - (biased - kFloatBias);
  float sum = 0.00957010188F;
  sum = fused(sum, t, 0.0559178618F);
  sum = fused(sum, t, 0.240247448F);
  sum = fused(sum, t, 0.693121815F);
  sum = fused(sum, t, 0.999999261F);
  return __builtin_bit_cast(
      float, __builtin_bit_cast(unsigned, sum) + (__builtin_bit_cast(unsigned, biased) << 23));
}

/// For bounds that are not negative. Such floats are ordered like their bits, and for integers the
/// compiler finds the minimum and maximum instructions.
[[gnu::always_inline]] inline float clamp(float x, float low, float high) {
  const auto bits = [](float value) { return __builtin_bit_cast(int, value); };
  const int raised = bits(x) > bits(low) ? bits(x) : bits(low);
  return __builtin_bit_cast(float, raised < bits(high) ? raised : bits(high));
}

/// As `?:`, but the compiler does not copy the rest of the loop into each branch.
[[gnu::always_inline]] inline float pick(bool first, float a, float b) {
  const int mask = first ? -1 : 0;
  return __builtin_bit_cast(
      float, (__builtin_bit_cast(int, a) & mask) | (__builtin_bit_cast(int, b) & ~mask));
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
    for (int k = 0; k < size; ++k) fraction[k] = log2(norm[k]);
    // With a small bailout, adding c can carry z further than a whole step.
    for (int k = 0; k < size; ++k)
      fraction[k] = -clamp((log2(fraction[k]) - threshold) * factor, 0, 2);
    return;
  }
  const double* __restrict before = job.norm_before;
  const float threshold = height(job.bailout_norm);
  for (int k = 0; k < size; ++k) {
    const float reached = height(norm[k]);
    fraction[k] = -clamp((reached - threshold) / (reached - height(before[k])), 0, 1);
  }
}

bool place(const PlacingJob& job) {
  const double* __restrict count = job.count;
  const float* __restrict fraction = job.fraction;
  float* __restrict entry = job.entry;
  const PlacingJob settings = job;
  constexpr auto kLarge = static_cast<float>(kLargeCount);
  constexpr float kInside = 0x1p-24F;  // below any smooth count
  int large = 0;
  for (int k = 0; k < settings.size; ++k) {
    const auto whole = static_cast<float>(count[k]);
    large |= whole >= kLarge ? 1 : 0;
    const float n = clamp(whole + fraction[k], 16 * kInside, kLarge);
    entry[k] = pick(whole < 0, kInside, n);
  }
  for (int k = 0; k < settings.size; ++k) entry[k] = log2(entry[k]);
  // In 256ths of an entry, whole turns fall off the top of an integer.
  constexpr int kTurn = 256 * kPaletteSize;
  const float scale = settings.scale * kTurn;
  const float offset = settings.offset * kTurn;
  for (int k = 0; k < settings.size; ++k) {
    const auto position =
        static_cast<int>(fused(exp2(entry[k] * settings.exponent), scale, offset));
    entry[k] = pick(entry[k] < -22, kInsideEntry, static_cast<float>(position & (kTurn - 1)) / 256);
  }
  return large != 0;
}

}  // namespace esc::ESCAPADE_ISA
