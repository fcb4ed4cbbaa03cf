// IFMA multiplies eight pairs of 52-bit digits at once, and adds the low or the high halves of the
// products to 64-bit sums. With 12 bits to spare, a column of the schoolbook product is summed with
// no carries. Only the upper half of the columns is needed for a rounded result.
//
// What is left out makes the result too small, by less than 2^16 in its last place. It has 128 bits
// more than are wanted. Unless 64 of those are all ones or all zeros, so small an error can't
// change how it rounds (Ziv's test). If they are, MPFR does the work.
#include "base/long_product.hpp"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <vector>

namespace esc {

#if defined(__x86_64__)

namespace {

__extension__ using Uint128 = unsigned __int128;

constexpr std::int64_t kDigitBits = 52;
constexpr std::uint64_t kDigitMask = (std::uint64_t{1} << kDigitBits) - 1;
constexpr std::int64_t kExtraBits = 128;
/// Below, converting the digits costs what is saved. Above, GMP's Toom-Cook methods are as quick.
constexpr mpfr_prec_t kFewestBits = 2000, kMostBits = 150'000;
constexpr std::int64_t kLanes = 8, kVectors = 4, kColumnsAtOnce = kLanes * kVectors;

const mp_limb_t* limbs_of(mpfr_srcptr x) {
  return static_cast<const mp_limb_t*>((mpfr_custom_get_significand)(x));
}

/// MPFR has quicker ways with a number that is short, or ends in zeros.
bool is_dense(mpfr_srcptr x, mpfr_prec_t bits) {
  return (mpfr_regular_p)(x) != 0 && (mpfr_get_prec)(x) > bits / 2 && limbs_of(x)[1] != 0;
}

/// The leading `count` digits of x, lowest first, and then zeros.
void find_digits(mpfr_srcptr x, std::int64_t count, std::vector<std::uint64_t>& digits) {
  thread_local std::vector<mp_limb_t> padded;
  const std::int64_t size = (count * kDigitBits + 63) / 64;
  const std::int64_t own = ((mpfr_get_prec)(x) + 63) / 64;
  const std::int64_t taken = std::min(own, size);
  padded.resize(size + 1);
  std::fill_n(padded.begin(), size - taken, 0);
  std::copy_n(limbs_of(x) + own - taken, taken, padded.begin() + size - taken);
  digits.resize(count + kColumnsAtOnce);
  const auto* bytes = reinterpret_cast<const unsigned char*>(padded.data());
  std::uint64_t* out = digits.data();
  for (std::int64_t bit = size * 64 - count * kDigitBits; bit < size * 64; bit += kDigitBits) {
    std::uint64_t word = 0;
    std::memcpy(&word, bytes + (bit >> 3), sizeof word);
    *out++ = (word >> (bit & 7)) & kDigitMask;
  }
  std::fill_n(out, kColumnsAtOnce, 0);
}

// NOLINTBEGIN(portability-simd-intrinsics): xsimd has no IFMA

/// The sums of the low and the high halves of a[i]·b[j], for each i + j from count - 1 on.
[[gnu::target("avx512f,avx512ifma")]] void sum_columns(const std::uint64_t* a,
                                                       const std::uint64_t* b, std::int64_t count,
                                                       std::uint64_t* low, std::uint64_t* high) {
  for (std::int64_t first = 0; first < count; first += kColumnsAtOnce) {
    __m512i lows[kVectors]{}, highs[kVectors]{}, window[kVectors];
    // Eight digits further on in b, all but one of the vectors of a are the same.
    for (std::int64_t start = first; start < std::min(first + kLanes, count); ++start) {
      const std::uint64_t* from = a + count - 1 + first - start;
#pragma GCC unroll 4
      for (int v = 0; v + 1 < kVectors; ++v)
        window[v] = _mm512_loadu_si512(from + kLanes * (v + 1));
#pragma GCC unroll 4
      for (std::int64_t j = start; j < count; j += kLanes) {
#pragma GCC unroll 4
        for (int v = kVectors - 1; v > 0; --v) window[v] = window[v - 1];
        window[0] = _mm512_loadu_si512(from - (j - start));
        const __m512i digit = _mm512_set1_epi64(static_cast<std::int64_t>(b[j]));
#pragma GCC unroll 4
        for (int v = 0; v < kVectors; ++v) {
          lows[v] = _mm512_madd52lo_epu64(lows[v], window[v], digit);
          highs[v] = _mm512_madd52hi_epu64(highs[v], window[v], digit);
        }
      }
    }
#pragma GCC unroll 4
    for (int v = 0; v < kVectors; ++v) {
      _mm512_storeu_si512(low + first + kLanes * v, lows[v]);
      _mm512_storeu_si512(high + first + kLanes * v, highs[v]);
    }
  }
}

// NOLINTEND(portability-simd-intrinsics)

/// Passes on the carries, and packs the digits from column `count` on into limbs.
void pack(const std::uint64_t* low, const std::uint64_t* high, std::int64_t count,
          mp_limb_t* limbs) {
  Uint128 sum = 0;
  Uint128 waiting = 0;
  std::int64_t bits = 0;
  for (std::int64_t k = 0; k < count; ++k) {
    sum = (sum >> kDigitBits) + low[k + 1] + high[k];
    waiting |= Uint128{static_cast<std::uint64_t>(sum) & kDigitMask} << (bits & 63);
    bits += kDigitBits;
    if (bits < 64) continue;
    *limbs++ = static_cast<mp_limb_t>(waiting);
    waiting >>= 64;
    bits -= 64;
  }
  *limbs = static_cast<mp_limb_t>(waiting);
}

}  // namespace

bool multiply_in_vectors(const Product& product) {
  const mpfr_prec_t bits = (mpfr_get_prec)(product.out);
  if (bits < kFewestBits || bits > kMostBits || !__builtin_cpu_supports("avx512ifma") ||
      !is_dense(product.a, bits) || !is_dense(product.b, bits))
    return false;
  thread_local std::vector<std::uint64_t> a, b, low, high;
  thread_local std::vector<mp_limb_t> limbs;
  const std::int64_t count = (bits + kExtraBits + kDigitBits - 1) / kDigitBits;
  find_digits(product.a, count, a);
  find_digits(product.b, count, b);
  low.resize(count + kColumnsAtOnce);
  high.resize(count + kColumnsAtOnce);
  low[count] = 0;
  sum_columns(a.data(), b.data(), count, low.data(), high.data());
  limbs.resize(count * kDigitBits / 64 + 1);
  pack(low.data(), high.data(), count, limbs.data());

  const std::uint64_t spare = limbs[0] >> 32 | limbs[1] << 32;
  if (spare == 0 || ~spare == 0) return false;
  const int sign = (mpfr_sgn)(product.a) * (mpfr_sgn)(product.b);
  mpz_t whole;
  mpz_roinit_n(whole, limbs.data(), sign * std::ssize(limbs));
  mpfr_set_z_2exp(product.out, whole,
                  (mpfr_get_exp)(product.a) + (mpfr_get_exp)(product.b) - count * kDigitBits,
                  MPFR_RNDN);
  return true;
}

#else

bool multiply_in_vectors(const Product& /*product*/) { return false; }

#endif

void multiply(const Product& product) {
  if (!multiply_in_vectors(product)) mpfr_mul(product.out, product.a, product.b, MPFR_RNDN);
}

}  // namespace esc
