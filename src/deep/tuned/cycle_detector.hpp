// Tells when a polynomial's reference orbit has settled on an attracting cycle.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "base/archive.hpp"
#include "deep/wide_matrix.hpp"

namespace esc {

/// Brent's method, with the checkpoint on the orbit's nearest approach to 0: there a cycle of a
/// deep minibrot is as large as the value itself, and so shows in 53 bits.
///
/// A close return with a small multiplier is not yet a cycle. After any dip towards 0 an orbit
/// repeats its own beginning, and the next dip shrinks the multiplier, whatever happened between
/// them. So the return must also be within the distance over which every step was nearly linear.
class CycleDetector {
 public:
  explicit CycleDetector(int power) : power_(power) {}

  /// Takes z at step n, and the derivative of the step that led to it.
  bool has_settled(std::int64_t n, WidePoint z, const WideMatrix& derivative) {
    if (n >= window_end_ || z.exponent() < checkpoint_.exponent() - 1) {
      if (n >= window_end_) window_end_ = 2 * n;
      checkpoint_ = z;
      multiplier_ = kIdentity;
      growth_ = 0;
      returns_ = 0;
      return false;
    }
    multiplier_ = derivative * multiplier_;
    growth_ = std::max(
        growth_, multiplier_.exponent + static_cast<double>(checkpoint_.exponent() - z.exponent()));
    if (multiplier_.exponent > 0 || (z - checkpoint_).exponent() > checkpoint_.exponent() - 40 ||
        basin() < 0x1p-36)
      return false;
    // A cycle that attracts only feebly may not attract the neighbouring samples at all.
    return ++returns_ <= 64 && multiplier_.exponent < -3;
  }

  /// Points this near to the checkpoint, relative to its size, follow the same cycle.
  [[nodiscard]] double basin() const { return std::min(0x1p-12, std::exp2(-growth_ - 3) / power_); }

  void transfer(Archive& archive) {
    archive(window_end_, checkpoint_, multiplier_, growth_, returns_);
  }

 private:
  int power_;
  std::int64_t window_end_ = 1;
  WidePoint checkpoint_;
  WideMatrix multiplier_ = kIdentity;
  double growth_ = 0;  ///< log2 of the most that a relative difference has grown since then
  std::int64_t returns_ = 0;
};

}  // namespace esc
