// The critical points of a step that reference orbits come near.
#pragma once

#include <complex>
#include <deque>
#include <optional>

#include "base/archive.hpp"
#include "formula/deep_formula.hpp"
#include "formula/tape.hpp"

namespace esc {

struct CriticalPoint {
  BigComplex z;
  std::complex<double> rounded;
  int orbit = -1;  ///< the reference that starts there, once there is one
};

/// A critical point that an orbit is near.
struct Approach {
  WidePoint offset;  ///< of the orbit from that point
  int orbit;         ///< the reference that starts there
};

inline Approach approach_to(const CriticalPoint& point, const BigComplex& z) {
  BigComplex offset(z);
  offset.subtract(point.z);
  return {offset.value(), point.orbit};
}

/// A step may have any number, so they are looked for only where an orbit dips.
class CriticalPoints {
 public:
  CriticalPoints(const DeepStep& step, const BigComplex& c) : step_(step), c_(c) {}

  /// One within `radius` of z, or null. It stays valid.
  CriticalPoint* near(const BigComplex& z, double radius);

  [[nodiscard]] const std::deque<CriticalPoint>& found() const { return points_; }

  /// Reads only while it has none.
  void transfer(Archive& archive);

 private:
  /// The step's derivative along the real axis, and that derivative's own along both.
  struct Equation {
    Value slope, along_x, along_y;
    Tape<BigComplex> tape;
  };

  Equation& equation_at(const BigComplex& z);
  bool is_critical(const BigComplex& z);
  bool refine(BigComplex& z, double radius);

  const DeepStep& step_;
  const BigComplex& c_;
  std::optional<Equation> equation_;
  std::deque<CriticalPoint> points_;
  int failures_ = 0;
};

}  // namespace esc
