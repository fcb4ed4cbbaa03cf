// Interprets one stage of a program. Each instruction is a loop over the whole block of points, so
// that decoding it costs little; its operands and its result stay in the L1 cache.
#include "base/check.hpp"
#include "kernel/generic/entry_points.hpp"
#include "kernel/generic/functions.hpp"

namespace esc::ESCAPADE_ISA {
namespace {

/// Points that one turn of an instruction's loop takes.
constexpr int kGroupLanes = 4 * kWidth;
static_assert(kBlock % kGroupLanes == 0);

ESCAPADE_INLINE Doubles min_halves(Doubles a, Doubles b) {
  using Halves = std::int32_t __attribute__((vector_size(sizeof(Doubles))));
  const auto x = __builtin_bit_cast(Halves, a.data);
  const auto y = __builtin_bit_cast(Halves, b.data);
  return __builtin_bit_cast(RawDoubles, x < y ? x : y);
}

/// Returns nonzero if it marked any point.
unsigned run_test(const double* values, Doubles limit, int size, std::uint8_t* marks) {
  unsigned marked = 0;
  for (int at = 0; at < size; at += kWidth) {
    const unsigned outside = bits(load(values + at) <= limit) ^ kAllLanes<Doubles>;
    *marks++ = static_cast<std::uint8_t>(outside);
    marked |= outside;
  }
  return marked;
}

unsigned run_arithmetic(const Instruction* begin, const Instruction* end, double* registers,
                        int size, std::uint8_t* marks) {
  unsigned marked = 0;
  for (const Instruction* i = begin; i != end; ++i) {
    const double* const in[]{registers + i->in[0] * kRegisterStride,
                             registers + i->in[1] * kRegisterStride,
                             registers + i->in[2] * kRegisterStride};
    double* const out = registers + i->out * kRegisterStride;
#define ESCAPADE_CASE(op, value)                                                   \
  case Operation::op:                                                              \
    for (std::ptrdiff_t first = 0; first < size; first += kGroupLanes) {           \
      ESCAPADE_UNROLL for (int k = 0; k < kGroupLanes; k += kWidth) {              \
        const std::ptrdiff_t at = first + k;                                       \
        [[maybe_unused]] const Doubles a = load(in[0] + at), b = load(in[1] + at), \
                                       c = load(in[2] + at);                       \
        store_at(out + at, value);                                                 \
      }                                                                            \
    }                                                                              \
    break;
    switch (i->op) {
      ESCAPADE_CASE(copy, a)
      ESCAPADE_CASE(sqrt, sqrt(a))
      ESCAPADE_CASE(halve_bits, from_words(to_words(a) >> 1))
      ESCAPADE_CASE(add, a + b)
      ESCAPADE_CASE(subtract, a - b)
      ESCAPADE_CASE(multiply, (a * b))
      ESCAPADE_CASE(divide, a / b)
      ESCAPADE_CASE(min, lesser(a, b))
      ESCAPADE_CASE(max, greater(a, b))
      ESCAPADE_CASE(min_halves, min_halves(a, b))
      ESCAPADE_CASE(less, less_mask(a, b))
      ESCAPADE_CASE(bit_and, from_words(to_words(a) & to_words(b)))
      ESCAPADE_CASE(bit_and_not, from_words(~to_words(a) & to_words(b)))
      ESCAPADE_CASE(bit_xor, from_words(to_words(a) ^ to_words(b)))
      ESCAPADE_CASE(subtract_bits, from_words(to_words(a) - to_words(b)))
      ESCAPADE_CASE(mul_add, mul_add(a, b, c))
      ESCAPADE_CASE(mul_sub, mul_sub(a, b, c))
      ESCAPADE_CASE(neg_mul_add, neg_mul_add(a, b, c))
      ESCAPADE_CASE(neg_mul_sub, mul_sub(negate(a), b, c))
      case Operation::test: marked |= run_test(in[0], load(in[1]), size, marks); break;
      case Operation::call: ESCAPADE_CHECK(false);
    }
#undef ESCAPADE_CASE
  }
  return marked;
}

[[gnu::noinline]] void run_call(const Instruction& i, double* registers, int size) {
  const auto reg = [&](int r) { return registers + r * kRegisterStride; };
  const double* const in[]{reg(i.in[0]), reg(i.in[1]), reg(i.in[2]), reg(i.in[3])};
  double* const out[]{reg(i.out), reg(i.out_y)};
#define ESCAPADE_CASE(function, value)                                        \
  case Opcode::function:                                                      \
    for (int at = 0; at < size; at += kWidth) {                               \
      const Complexes a{load(in[0] + at), load(in[1] + at)};                  \
      [[maybe_unused]] const Complexes b{load(in[2] + at), load(in[3] + at)}; \
      const Complexes result = value;                                         \
      store_at(out[0] + at, result.x);                                        \
      store_at(out[1] + at, result.y);                                        \
    }                                                                         \
    break;
  switch (i.function) {
    ESCAPADE_CASE(exp, complex_exp(a))
    ESCAPADE_CASE(log, complex_log(a))
    ESCAPADE_CASE(sqrt, complex_sqrt(a))
    ESCAPADE_CASE(arg, (Complexes{argument(a), Doubles(0.0)}))
    ESCAPADE_CASE(sin, mirror(complex_sinh(mirror(a))))
    ESCAPADE_CASE(cos, conj(complex_cosh(mirror(a))))
    ESCAPADE_CASE(tan, mirror(complex_tanh(mirror(a))))
    ESCAPADE_CASE(asin, complex_asin(a))
    ESCAPADE_CASE(acos, complex_acos(a))
    ESCAPADE_CASE(atan, complex_atan(a))
    ESCAPADE_CASE(sinh, complex_sinh(a))
    ESCAPADE_CASE(cosh, complex_cosh(a))
    ESCAPADE_CASE(tanh, complex_tanh(a))
    ESCAPADE_CASE(power, complex_power(a, b))
    default: ESCAPADE_CHECK(false);
  }
#undef ESCAPADE_CASE
}

}  // namespace

unsigned interpret(const Instruction* begin, const Instruction* end, double* registers, int size,
                   std::uint8_t* marks) {
  ESCAPADE_CHECK(size <= kBlock && begin < end);
  if (begin->op != Operation::call) return run_arithmetic(begin, end, registers, size, marks);
  run_call(*begin, registers, size);
  return 0;
}

}  // namespace esc::ESCAPADE_ISA
