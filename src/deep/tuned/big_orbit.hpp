// A polynomial's orbit in multiple precision.
#pragma once

#include <cstdint>

#include "base/archive.hpp"
#include "deep/tuned/fixed_point_orbit.hpp"
#include "formula/dynamics.hpp"
#include "formula/tape.hpp"

namespace esc {

/// Its precision may change from step to step. It is in MPFR numbers, stepped by the formula's
/// graph, or else in fixed-point ones.
class BigOrbit {
 public:
  /// No step may ask for more bits than `c` has.
  BigOrbit(const Dynamics& dynamics, const BigComplex& start, const BigComplex& c);

  /// The whole limbs of MPFR that hold so many bits.
  static std::int64_t round_up(std::int64_t bits) { return (bits + 63) / 64 * 64; }

  /// In MPFR.
  void step(std::int64_t bits);
  /// In the quicker of the two kinds of number.
  void step_quickly(std::int64_t bits) {
    // Changing over is dear, so it waits until there are bits to spare.
    if (!fixed_.can_step(value_, is_fixed_ ? bits : bits + 64)) return step(bits);
    if (!is_fixed_) fixed_.assign(tape_[kZ]);
    is_fixed_ = true;
    fixed_.step(bits);
    value_ = fixed_.value();
  }

  [[nodiscard]] WidePoint value() const { return value_; }
  /// It holds until the next step.
  [[nodiscard]] const BigComplex& z();
  [[nodiscard]] const BigComplex& c() const { return tape_[kC]; }

  void transfer(Archive& archive);

 private:
  std::int64_t bits_;  ///< of the tape's working numbers, or 0 if they differ
  Tape<BigComplex> tape_;
  FixedPointOrbit fixed_;
  bool is_fixed_ = false;
  WidePoint value_;
};

}  // namespace esc
