// The operations and variables that a formula's graph is made of. The kernels include this, so
// it holds plain data and no functions.
#pragma once

#include <cstdint>

namespace esc {

/// Each is f(a), unless it says otherwise.
enum class Opcode : std::uint8_t {
  // These are written out in real arithmetic.
  negate,
  square,
  conj,
  fold,
  re,
  im,
  abs,
  add,        ///< a + b
  subtract,   ///< a - b
  multiply,   ///< a·b
  scale,      ///< a·b, for a real b
  divide,     ///< a / b
  fold_like,  ///< a with the sign changes that folding makes to b
  greater,    ///< of a and b, part by part
  only_if,    ///< a if the real part of b is positive; otherwise 0, even if a is NaN
  unless,     ///< a where that would give 0, and 0 where it would give a
  // These are calls to the kernels' vector functions.
  exp,
  log,
  sqrt,
  arg,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  sinh,
  cosh,
  tanh,
  power,  ///< a^b
  // The leaves of a graph.
  constant,
  variable,
};

constexpr Opcode kFirstCall = Opcode::exp, kLastCall = Opcode::power;

enum Variable : std::uint16_t {
  kZ,
  kC,
  kZPrev,
  kTangentX,      ///< the derivative of z along the real axis
  kTangentY,      ///< and along the imaginary one
  kPrevTangentX,  ///< likewise of zprev
  kPrevTangentY,
  kStatistic,       ///< real part: now; imaginary part: a step ago
  kPointVariables,  ///< the number of those above, which differ from point to point
  kN = kPointVariables,
  kPixel,  ///< the size of a pixel, which scales the tangents
  // In deep views, kZ, kC and kZPrev are the reference orbit's, and a point has these too.
  kDz,  ///< its difference from the reference
  kDc,
  kDzPrev,
  kError,  ///< an estimate of how far rounding has moved z
  kPrevError,
  kVariables,
};

}  // namespace esc
