// The derivative of a step by z, from the step's graph.
#pragma once

#include <optional>

#include "deep/wide_matrix.hpp"
#include "formula/dynamics.hpp"
#include "formula/tape.hpp"

namespace esc {

/// For one thread at a time.
class Jacobian {
 public:
  Jacobian(const Expression& step, WidePoint c);
  /// Of a tuned kernel's formula. It gives the same bits, and for squares it is far quicker.
  Jacobian(const Dynamics& dynamics, WidePoint c);

  /// Its columns are the step's tangents along the two axes.
  [[nodiscard]] WideMatrix at(WidePoint z) {
    if (square_) return of_square(*square_, WideComplex(z));
    tape_[kZ] = WideComplex(z);
    tape_.run();
    const WideComplex& u = tape_[kTangentX];
    if (is_holomorphic_) return {u.x, -u.y, u.y, u.x, static_cast<double>(u.exponent)};
    const WideComplex& v = tape_[kTangentY];
    const std::int64_t e = std::max(u.exponent, v.exponent);
    const double s = pow2(u.exponent - e);
    const double t = pow2(v.exponent - e);
    return {u.x * s, v.x * t, u.y * s, v.y * t, static_cast<double>(e)};
  }

 private:
  static WideMatrix of_square(Family family, WideComplex z) {
    const auto e = static_cast<double>(z.x == 0 && z.y == 0 ? z.exponent : z.exponent + 1);
    if (family == Family::mandelbrot) return {z.x, -z.y, z.y, z.x, e};
    const double sign = family == Family::tricorn ? -1 : std::copysign(1.0, z.x * z.y);
    return {z.x, -z.y, sign * z.y, sign * z.x, e};
  }

  std::optional<Family> square_;
  bool is_holomorphic_;
  Tape<WideComplex> tape_;
};

}  // namespace esc
