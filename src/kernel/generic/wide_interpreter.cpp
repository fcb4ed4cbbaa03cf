// Each real number has an exponent of its own, so an instruction takes some twenty times as long as
// in plain doubles. Few steps need that: while dz is too small for doubles, most can be skipped.
//
// The only operations on bits are with signs and masks, and those work on the mantissas alone.
#include "kernel/generic/wide_interpreter.hpp"

#include "base/check.hpp"
#include "kernel/generic/entry_points.hpp"
#include "kernel/generic/functions.hpp"

namespace esc::ESCAPADE_ISA {
namespace {

ESCAPADE_INLINE WideReals minus(WideReals a) { return {negate(a.m), a.e}; }
ESCAPADE_INLINE WideReals product(WideReals a, WideReals b) { return {a.m * b.m, a.e + b.e}; }

ESCAPADE_INLINE WideReals sum(WideReals a, WideReals b) {
  const Doubles e = max(a.e, b.e);
  return normalise(WideReals{in_units(a, e) + in_units(b, e), e});
}

/// Has the sign of a - b.
ESCAPADE_INLINE Doubles lead(WideReals a, WideReals b) {
  const Doubles e = max(a.e, b.e);
  return in_units(a, e) - in_units(b, e);
}

ESCAPADE_INLINE WideReals greater_of(WideReals a, WideReals b) {
  const auto is_first = Doubles(0.0) < lead(a, b);
  return {select(is_first, a.m, b.m), select(is_first, a.e, b.e)};
}

ESCAPADE_INLINE WideReals root(WideReals a) {
  const Doubles half = nearest_whole(a.e * Doubles(0.5));
  return normalise(WideReals{sqrt(in_units(a, half + half)), half});
}

ESCAPADE_INLINE WideReals with_bits(Words mantissa, Doubles e) {
  const Doubles m = from_words(mantissa);
  return {m, select(m == Doubles(0.0), Doubles(kZeroExponent), e)};
}

ESCAPADE_INLINE Complexes wide_log(Wide a) {
  const Complexes log = complex_log(a.m);
  return {mul_add(a.e, Doubles(kLn2), log.x), log.y};
}

ESCAPADE_INLINE Wide wide_power(Wide a, Complexes b) {
  const Complexes log = b * wide_log(a);
  const Doubles e = nearest_whole(log.x * Doubles(1 / kLn2));
  const auto at_zero = magnitude(a.m) == Doubles(0.0);
  const Complexes mantissa = complex_exp({neg_mul_add(e, Doubles(kLn2), log.x), log.y});
  const Complexes limit{select(Doubles(0.0) < b.x, Doubles(0.0), Doubles(kInfinity)), Doubles(0.0)};
  return {select(at_zero, limit, mantissa), select(at_zero, Doubles(0.0), e)};
}

/// Reads one operand of an instruction.
class Operand {
 public:
  ESCAPADE_INLINE Operand(const WideRegisters& registers, int r)
      : m_(registers.mantissas + r * kRegisterStride),
        e_(registers.exponents + r * kRegisterStride),
        mask_(r < kFirstState || (r >= registers.first_constant && r < registers.first_temporary)
                  ? 0
                  : -1) {}

  ESCAPADE_INLINE WideReals operator[](int at) const {
    return {load(m_ + (at & mask_)), load(e_ + (at & mask_))};
  }

 private:
  const double *m_, *e_;
  int mask_;
};

[[gnu::noinline]] void run_call(const Instruction& i, const WideRegisters& registers, int size) {
  const Operand in[]{
      {registers, i.in[0]}, {registers, i.in[1]}, {registers, i.in[2]}, {registers, i.in[3]}};
  const auto set = [&](int at, Wide value) {
    registers.set(i.out, at, normalise(WideReals{value.m.x, value.e}));
    registers.set(i.out_y, at, normalise(WideReals{value.m.y, value.e}));
  };
  if (i.function == Opcode::log || i.function == Opcode::power) {
    for (int at = 0; at < size; at += kWidth) {
      const Wide a = join(in[0][at], in[1][at]);
      set(at, i.function == Opcode::log ? Wide{wide_log(a), Doubles(0.0)}
                                        : wide_power(a, narrow(join(in[2][at], in[3][at]))));
    }
    return;
  }
  // The other calls are the slopes of sines and cosines, for which doubles have range enough.
  double* x = registers.plain + i.out * kRegisterStride;
  double* y = registers.plain + i.out_y * kRegisterStride;
  for (int at = 0; at < size; at += kWidth) {
    store_at(x + at, in_units(in[0][at], Doubles(0.0)));
    store_at(y + at, in_units(in[1][at], Doubles(0.0)));
  }
  const Instruction in_place{i.op, i.function, i.out, i.out_y, {i.out, i.out_y, i.out, i.out_y}};
  interpret(&in_place, &in_place + 1, registers.plain, size, nullptr);
  for (int at = 0; at < size; at += kWidth) set(at, widen(Complexes{load(x + at), load(y + at)}));
}

}  // namespace

unsigned interpret_wide(const Instruction* begin, const Instruction* end,
                        const WideRegisters& registers, int size, std::uint8_t* marks) {
  const WideRegisters file = registers;
  unsigned marked = 0;
  for (const Instruction* i = begin; i != end; ++i) {
    const Operand in[]{{file, i->in[0]}, {file, i->in[1]}, {file, i->in[2]}};
    const int out = i->out;
#define ESCAPADE_CASE(op, value)                                                    \
  case Operation::op:                                                               \
    for (int at = 0; at < size; at += kWidth) {                                     \
      [[maybe_unused]] const WideReals a = in[0][at], b = in[1][at], c = in[2][at]; \
      file.set(out, at, value);                                                     \
    }                                                                               \
    break;
    switch (i->op) {
      ESCAPADE_CASE(copy, a)
      ESCAPADE_CASE(sqrt, root(a))
      ESCAPADE_CASE(add, sum(a, b))
      ESCAPADE_CASE(subtract, sum(a, minus(b)))
      ESCAPADE_CASE(multiply, normalise(product(a, b)))
      ESCAPADE_CASE(divide, normalise(WideReals{a.m / b.m, a.e - b.e}))
      ESCAPADE_CASE(max, greater_of(a, b))
      ESCAPADE_CASE(less, (WideReals{less_mask(lead(a, b), Doubles(0.0)), Doubles(0.0)}))
      ESCAPADE_CASE(bit_and, with_bits(to_words(a.m) & to_words(b.m), a.e))
      ESCAPADE_CASE(bit_and_not, with_bits(~to_words(a.m) & to_words(b.m), b.e))
      ESCAPADE_CASE(bit_xor, (WideReals{from_words(to_words(a.m) ^ to_words(b.m)), a.e}))
      ESCAPADE_CASE(mul_add, sum(product(a, b), c))
      ESCAPADE_CASE(mul_sub, sum(product(a, b), minus(c)))
      ESCAPADE_CASE(neg_mul_add, sum(minus(product(a, b)), c))
      ESCAPADE_CASE(neg_mul_sub, minus(sum(product(a, b), c)))
      case Operation::test:
        for (int at = 0; at < size; at += kWidth) {
          const unsigned beyond =
              bits(lead(in[0][at], in[1][at]) <= Doubles(0.0)) ^ kAllLanes<Doubles>;
          marks[at / kWidth] = static_cast<std::uint8_t>(beyond);
          marked |= beyond;
        }
        break;
      case Operation::call: run_call(*i, file, size); break;
      default: ESCAPADE_CHECK(false);
    }
#undef ESCAPADE_CASE
  }
  return marked;
}

}  // namespace esc::ESCAPADE_ISA
