// Batches for the instruction set being built, and what xsimd lacks in some of its versions.
#pragma once

#include <cstdint>

#ifdef ESCAPADE_ISA_SCALAR
#include "kernel/generic/one_lane.hpp"
#else
// GCC 12 takes the deliberately undefined vectors in its own AVX-512 header for mistakes.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <xsimd/xsimd.hpp>
#pragma GCC diagnostic pop
#endif

#define ESCAPADE_INLINE [[gnu::always_inline]] inline
// Arrays of batches stay in registers only if every loop over them is unrolled.
#define ESCAPADE_UNROLL _Pragma("GCC unroll 32")

namespace esc::ESCAPADE_ISA {

#if defined(ESCAPADE_ISA_SCALAR)
template <class T>
using Batch = OneLane;
#elif defined(ESCAPADE_ISA_SSE2)
template <class T>
using Batch = xsimd::batch<T, xsimd::sse2>;
#elif defined(ESCAPADE_ISA_AVX2)
template <class T>
using Batch = xsimd::batch<T, xsimd::fma3<xsimd::avx2> >;
#elif defined(ESCAPADE_ISA_AVX512)
template <class T>
using Batch = xsimd::batch<T, xsimd::avx512bw>;
#else
template <class T>
using Batch = xsimd::batch<T, xsimd::neon64>;
#endif

#if defined(ESCAPADE_ISA_AVX512) || defined(ESCAPADE_ISA_NEON)
constexpr int kVectorRegisters = 32;
#else
constexpr int kVectorRegisters = 16;
#endif

using Doubles = Batch<double>;
template <class V>
using Mask = typename V::batch_bool_type;
template <class V>
constexpr int kLanes = static_cast<int>(V::size);
constexpr int kWidth = kLanes<Doubles>;
template <class V>
constexpr unsigned kAllLanes = (1U << V::size) - 1;
template <class V>
constexpr bool kIsDouble = sizeof(typename V::value_type) == 8;

template <class T>
ESCAPADE_INLINE Batch<T> load(const T* from) {
  return Batch<T>::load_unaligned(from);
}

/// Not named `store`: argument-dependent lookup would prefer xsimd's, which needs alignment.
template <class V>
ESCAPADE_INLINE void store_at(typename V::value_type* to, V value) {
  value.store_unaligned(to);
}

/// The lanes of a batch as unsigned integers, with C's operators.
using Words = std::uint64_t __attribute__((vector_size(sizeof(Doubles))));
using RawDoubles = decltype(Doubles().data);

ESCAPADE_INLINE Words to_words(Doubles v) { return __builtin_bit_cast(Words, v.data); }
ESCAPADE_INLINE Doubles from_words(Words w) { return __builtin_bit_cast(RawDoubles, w); }

/// The mask with bit k of `lanes` in lane k.
ESCAPADE_INLINE Mask<Doubles> mask_of(unsigned lanes) {
  Words lane_bits{};
  ESCAPADE_UNROLL for (int k = 0; k < kWidth; ++k) lane_bits[k] = 1U << k;
  const Doubles one(1.0);
  return one < from_words((lane_bits & lanes) | to_words(one));
}

/// Makes the compiler finish one batch before it begins the next; it would run out of registers.
template <class V>
ESCAPADE_INLINE V in_register(V a) {
#if defined(__x86_64__) && !defined(ESCAPADE_ISA_SCALAR)
  asm volatile("" : "+v"(a.data));
#endif
  return a;
}

/// Makes the compiler read operands where they lie; it would keep them in registers, and spill
/// others.
ESCAPADE_INLINE void forget_memory() {
  if constexpr (kVectorRegisters < 32) asm volatile("" ::: "memory");
}

/// Flips the sign, also of zero; xsimd subtracts from zero in places, which costs an operation.
template <class V>
ESCAPADE_INLINE V negate(V a) {
  return V(-a.data);
}

/// a·b + c, rounded once on every instruction set but SSE2. xsimd 8 does not fuse it on AVX-512.
template <class V>
ESCAPADE_INLINE V mul_add(V a, V b, V c) {
#if defined(ESCAPADE_ISA_SCALAR)
  return __builtin_fma(a.data, b.data, c.data);
#elif defined(ESCAPADE_ISA_AVX512)
  if constexpr (kIsDouble<V>) {
    return _mm512_fmadd_pd(a, b, c);
  } else {
    return _mm512_fmadd_ps(a, b, c);
  }
#else
  return xsimd::fma(a, b, c);
#endif
}

/// c - a·b
template <class V>
ESCAPADE_INLINE V neg_mul_add(V a, V b, V c) {
#if defined(ESCAPADE_ISA_SSE2)
  return c - a * b;
#else
  return mul_add(negate(a), b, c);
#endif
}

/// a·b - c
template <class V>
ESCAPADE_INLINE V mul_sub(V a, V b, V c) {
#if defined(ESCAPADE_ISA_SSE2)
  return a * b - c;
#else
  return mul_add(a, b, negate(c));
#endif
}

/// A mask with lane k in bit k.
template <class M>
ESCAPADE_INLINE unsigned bits(M mask) {
#if defined(ESCAPADE_ISA_SCALAR)
  return mask;
#elif defined(ESCAPADE_ISA_AVX512)
  return mask.data;
#elif defined(ESCAPADE_ISA_AVX2)
  if constexpr (M::size == 4) {
    return static_cast<unsigned>(_mm256_movemask_pd(mask));
  } else {
    return static_cast<unsigned>(_mm256_movemask_ps(mask));
  }
#elif defined(ESCAPADE_ISA_SSE2)
  if constexpr (M::size == 2) {
    return static_cast<unsigned>(_mm_movemask_pd(mask));
  } else {
    return static_cast<unsigned>(_mm_movemask_ps(mask));
  }
#else
  if constexpr (M::size == 2) {
    return static_cast<unsigned>(vaddvq_u64(vandq_u64(mask.data, uint64x2_t{1, 2})));
  } else {
    return vaddvq_u32(vandq_u32(mask.data, uint32x4_t{1, 2, 4, 8}));
  }
#endif
}

/// The sign bit of lane k, in bit k.
ESCAPADE_INLINE unsigned sign_bits(Doubles a) {
#if defined(ESCAPADE_ISA_AVX512)
  return _mm512_movepi64_mask(_mm512_castpd_si512(a));
#elif defined(ESCAPADE_ISA_AVX2)
  return static_cast<unsigned>(_mm256_movemask_pd(a));
#elif defined(ESCAPADE_ISA_SSE2)
  return static_cast<unsigned>(_mm_movemask_pd(a));
#else
  return bits(a < Doubles(0.0));
#endif
}

ESCAPADE_INLINE int count_lanes(unsigned lanes) {
#if defined(ESCAPADE_ISA_SSE2)
  return static_cast<int>((0x4332322132212110ULL >> (4 * lanes)) & 7);  // there is no POPCNT
#else
  return __builtin_popcount(lanes);
#endif
}

/// The first `count` lanes, for any `count`.
template <class V>
ESCAPADE_INLINE unsigned first_lanes(int count) {
  return count >= kLanes<V> ? kAllLanes<V> : (1U << (count < 0 ? 0 : count)) - 1;
}

template <class Visit>
ESCAPADE_INLINE void for_each_lane(unsigned lanes, Visit visit) {
  for (; lanes != 0; lanes &= lanes - 1) visit(__builtin_ctz(lanes));
}

#if defined(ESCAPADE_ISA_AVX2)
/// For each set of lanes, the permutation of 32-bit words that moves them to the front.
template <int Lanes>
struct CompressTable {
  constexpr CompressTable() {
    for (int lanes = 0; lanes < 1 << Lanes; ++lanes) {
      int next = 0;
      for (int word = 0; word < 8; ++word) {
        if (((lanes >> (word * Lanes / 8)) & 1) != 0) order[lanes][next++] = word;
      }
    }
  }
  alignas(32) int order[1 << Lanes][8]{};
};
template <int Lanes>
constexpr CompressTable<Lanes> kCompressTable;
#endif

/// Stores the chosen lanes side by side. What follows them, up to a whole batch, is overwritten.
template <class V>
ESCAPADE_INLINE void compress_store(typename V::value_type* to, V value, unsigned lanes) {
#if defined(ESCAPADE_ISA_AVX512)
  // Through a register, and merging: the other forms are slow or falsely dependent on AMD's cores.
  if constexpr (kIsDouble<V>) {
    store_at(to, V(_mm512_mask_compress_pd(value, static_cast<__mmask8>(lanes), value)));
  } else {
    store_at(to, V(_mm512_mask_compress_ps(value, static_cast<__mmask16>(lanes), value)));
  }
#elif defined(ESCAPADE_ISA_AVX2)
  const auto* order = reinterpret_cast<const __m256i*>(kCompressTable<kLanes<V> >.order[lanes]);
  const __m256 packed = _mm256_permutevar8x32_ps(__builtin_bit_cast(__m256, value.data), *order);
  _mm256_storeu_ps(reinterpret_cast<float*>(to), packed);
#else
  typename V::value_type lane[V::size];
  store_at(lane, value);
  ESCAPADE_UNROLL for (int k = 0; k < kLanes<V>; ++k) {
    *to = lane[k];
    to += (lanes >> k) & 1;
  }
#endif
}

/// a < b ? a : b, also for NaN, where the instruction sets' own minima differ.
ESCAPADE_INLINE Doubles lesser(Doubles a, Doubles b) {
  return RawDoubles(a.data < b.data ? a.data : b.data);
}

/// a > b ? a : b
ESCAPADE_INLINE Doubles greater(Doubles a, Doubles b) {
  return RawDoubles(a.data > b.data ? a.data : b.data);
}

/// All bits set where a < b, and none elsewhere.
ESCAPADE_INLINE Doubles less_mask(Doubles a, Doubles b) {
  return select(a < b, from_words(~Words{}), Doubles(0.0));
}

ESCAPADE_INLINE double lane_of(Doubles a, int lane) {
  double lanes[kWidth];
  store_at(lanes, a);
  return lanes[lane];
}

ESCAPADE_INLINE double least_lane(Doubles a) {
  double lanes[kWidth];
  store_at(lanes, a);
  // By halves, so that the comparisons don't wait for each other.
  ESCAPADE_UNROLL for (int half = kWidth / 2; half > 0; half /= 2) {
    ESCAPADE_UNROLL for (int k = 0; k < half; ++k) lanes[k] =
        lanes[k + half] < lanes[k] ? lanes[k + half] : lanes[k];
  }
  return lanes[0];
}

/// Rounds each lane to a float.
ESCAPADE_INLINE void store_floats(float* to, Doubles value) {
  double lanes[kWidth];
  store_at(lanes, value);
  for (int k = 0; k < kWidth; ++k) to[k] = static_cast<float>(lanes[k]);
}

ESCAPADE_INLINE Doubles load_floats(const float* from) {
  double lanes[kWidth];
  for (int k = 0; k < kWidth; ++k) lanes[k] = from[k];
  return load(lanes);
}

/// The larger of |a| and |b|.
ESCAPADE_INLINE Doubles max_abs(Doubles a, Doubles b) {
#if defined(ESCAPADE_ISA_AVX512)
  return _mm512_range_pd(a, b, 0b1011);
#else
  return max(abs(a), abs(b));
#endif
}

/// `a`, negated where `b` has its sign bit set.
ESCAPADE_INLINE Doubles times_sign(Doubles a, Doubles b) {
  return from_words(to_words(a) ^ (to_words(b) & (1ULL << 63)));
}

/// Adding this leaves a double's nearest integer in its low bits.
constexpr double kRoundingBias = 0x1.8p52;

ESCAPADE_INLINE Doubles nearest_whole(Doubles x) {
  return (x + Doubles(kRoundingBias)) - Doubles(kRoundingBias);
}

/// 2^e for a whole e: 0 below the range of doubles, and 2^1023 above it.
ESCAPADE_INLINE Doubles power_of_two(Doubles e) {
  const Doubles clamped = min(max(e, Doubles(-1023.0)), Doubles(1023.0));
  return from_words(to_words(clamped + Doubles(kRoundingBias + 1023)) << 52);
}

/// The e with 2^e <= |x| < 2^(e+1); -1023 for zero, and 1024 if x is not finite.
ESCAPADE_INLINE Doubles exponent_of(Doubles x) {
  const Words biased = (to_words(x) >> 52) & 2047;
  return from_words(biased | to_words(Doubles(0x1p52))) - Doubles(0x1p52 + 1023);
}

}  // namespace esc::ESCAPADE_ISA
