// When the direct kernels pause to drop finished points and to look for cycles. It depends on the
// count alone, so a point's result does not depend on the points beside it.
#pragma once

#include <cstdint>

namespace esc::ESCAPADE_ISA {

constexpr int kLongestRound = 120;

/// A round's overhead falls with its length, and the steps wasted on escaped points grow with it.
/// The lengths have many divisors, so that short cycles show within one round.
constexpr int round_length(std::int64_t n, std::int64_t max_iter) {
  const int length = n < 48 ? 12 : (n < 256 ? 24 : (n < 1536 ? 60 : kLongestRound));
  return max_iter - n < length ? static_cast<int>(max_iter - n) : length;
}

/// Brent's method, with a gentler ratio than 2 since orbits first have to settle.
constexpr std::int64_t next_checkpoint(std::int64_t n) { return n + n / 2; }

}  // namespace esc::ESCAPADE_ISA
