// Formulas as the kernels see them: a built-in family, or instructions that each work on a whole
// block of complex numbers.
#pragma once

#include <cstdint>

namespace esc {

/// What a built-in formula does to z before it raises it to the power.
enum class Family { mandelbrot, burning_ship, tricorn };

/// Each is out = f(a), unless it says otherwise.
enum class Opcode : std::uint8_t {
  // The light ones, which take less time than storing their result.
  copy,
  negate,
  square,
  conj,
  fold,
  re,
  im,
  add,              ///< a + b
  subtract,         ///< a - b
  subtract_from,    ///< b - a
  multiply,         ///< a·b
  scale,            ///< a·b, for a real b
  square_add,       ///< a² + b
  multiply_add,     ///< a·b + c
  square_subtract,  ///< a² - b
  fold_like,        ///< a with the sign changes that folding makes to b
  // The heavy ones.
  abs,
  exp,
  log,
  sqrt,
  sin,
  cos,
  tan,
  sinh,
  cosh,
  tanh,
  divide,  ///< a / b
  power,   ///< a^b
  stripe,  ///< the stripe statistic a, after a step to b
  trap,    ///< the trap statistic a, after a step to b
};

constexpr Opcode kLastLightOpcode = Opcode::fold_like;

struct Instruction {
  Opcode op = Opcode::copy;
  std::uint16_t out = 0, a = 0, b = 0, c = 0;
  // In a run of light instructions, a result can stay in the CPU's registers.
  bool loads = true;   ///< false if `a` is the result of the instruction before
  bool stores = true;  ///< false if nothing but the next instruction's `a` needs the result
};

/// The registers that mean the same in every program. Constants and temporaries follow.
enum Register : std::uint16_t {
  kZ,
  kC,
  kZPrev,
  kTangentX,
  kTangentY,  // derivatives of z along the real and the imaginary axis
  kPrevTangentX,
  kPrevTangentY,    // and of zprev
  kStatistic,       // real part: now; imaginary part: a step ago
  kStateRegisters,  // those above belong to a point, and move with it
  kN = kStateRegisters,
  kPixel,  // the size of a pixel, which scales the tangents
  kFixedRegisters,
};

constexpr int kMaxRegisters = 1024;

/// A running measure of the orbit. Old steps fade, so that it keeps its contrast at any depth.
enum class Statistic : std::uint8_t { none, stripe, trap };

}  // namespace esc
