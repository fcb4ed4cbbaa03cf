// Logarithms and exponentials that are just precise enough for a colour. They have no branches, so
// the compiler vectorises the loops that use them.
#pragma once

#include <cstdint>

namespace esc::ESCAPADE_ISA {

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

}  // namespace esc::ESCAPADE_ISA
