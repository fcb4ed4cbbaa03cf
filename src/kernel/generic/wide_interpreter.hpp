// Interprets a program in extended range.
#pragma once

#include "kernel/generic/wide.hpp"

namespace esc::ESCAPADE_ISA {

/// mantissa · 2^exponent in each lane, with the mantissa in [1, 2) or 0.
struct WideReals {
  Doubles m, e;
};

/// Takes a mantissa below 2^1023.
ESCAPADE_INLINE WideReals normalise(WideReals a) {
  const Doubles shift = exponent_of(a.m);
  const Doubles e = a.e + shift;
  const auto is_zero = (shift == Doubles(-1023.0)) | (e < Doubles(kZeroExponent / 2));
  return {a.m * select(is_zero, Doubles(0.0), power_of_two(negate(shift))),
          select(is_zero, Doubles(kZeroExponent), e)};
}

ESCAPADE_INLINE WideReals widen(Doubles a) {
  return normalise(WideReals{a * Doubles(0.25), Doubles(2.0)});
}
ESCAPADE_INLINE Wide widen(Complexes a) { return normalise(Wide{a * Doubles(0.25), Doubles(2.0)}); }

ESCAPADE_INLINE Doubles in_units(WideReals a, Doubles e) { return a.m * power_of_two(a.e - e); }

ESCAPADE_INLINE Wide join(WideReals x, WideReals y) {
  const Doubles e = max(x.e, y.e);
  return {{in_units(x, e), in_units(y, e)}, e};
}

/// A program's registers, with an exponent for each number. Those that are the same for all points
/// hold only one batch.
struct WideRegisters {
  [[nodiscard]] ESCAPADE_INLINE WideReals get(int r, int at) const {
    return {load(mantissas + r * kRegisterStride + at), load(exponents + r * kRegisterStride + at)};
  }
  ESCAPADE_INLINE void set(int r, int at, WideReals value) const {
    store_at(mantissas + r * kRegisterStride + at, value.m);
    store_at(exponents + r * kRegisterStride + at, value.e);
  }

  double *mantissas, *exponents;
  double* plain;  ///< registers of plain doubles, whose temporaries and state may be overwritten
  int first_constant, first_temporary;
};

/// As `interpret`, for any run of instructions of a DeepProgram's plain and careful steps.
unsigned interpret_wide(const Instruction* begin, const Instruction* end,
                        const WideRegisters& registers, int size, std::uint8_t* marks);

}  // namespace esc::ESCAPADE_ISA
