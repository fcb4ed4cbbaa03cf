// The columns' checks are under test here, whether or not the rest of the build has them.
#ifndef ESCAPADE_CHECKS
#define ESCAPADE_CHECKS
#endif

#include "primitives.hpp"

#include "kernel/generic/column.hpp"
#include "kernel/generic/float_functions.hpp"
#include "kernel/generic/functions.hpp"
#include "kernel/generic/tracking.hpp"
#include "kernel/generic/wide.hpp"

namespace esc::ESCAPADE_ISA {
namespace {

using test::Operands;

Complexes as_complex(Complexes a) { return a; }
Complexes as_complex(Doubles a) { return {a, Doubles(0.0)}; }
Complexes as_complex(EvenOdd a) { return {a.even, a.odd}; }

template <class Function>
void on_batches(const Operands& operands) {
  for (int at = 0; at < operands.size; at += kWidth) {
    const Complexes a{load(operands.a_x + at), load(operands.a_y + at)};
    const Complexes b{load(operands.b_x + at), load(operands.b_y + at)};
    const Complexes result = as_complex(Function()(a, b));
    store_at(operands.result_x + at, result.x);
    store_at(operands.result_y + at, result.y);
  }
}

/// The functions of floats are scalar code, which the compiler vectorises in a loop like this.
template <class Function>
void on_scalars(const Operands& operands) {
  for (int k = 0; k < operands.size; ++k) {
    operands.result_x[k] = Function()(operands.a_x[k]);
    operands.result_y[k] = 0;
  }
}

/// a · 2^e, and back.
Wide widen(Complexes a, double e) { return normalise(Wide{a, Doubles(e)}); }
Complexes back(Wide a, double e) { return in_units(a, Doubles(e)); }

// clang-format off
#define BATCHES(name, result) \
  {name, on_batches<decltype([]([[maybe_unused]] Complexes a, [[maybe_unused]] Complexes b) { return result; })>}
#define SCALARS(name, result) {name, on_scalars<decltype([](double x) { return result; })>}
// clang-format on

constexpr test::Primitive kList[]{
    BATCHES("mul_add", mul_add(a.x, a.y, b.x)),
    BATCHES("mul_sub", mul_sub(a.x, a.y, b.x)),
    BATCHES("neg_mul_add", neg_mul_add(a.x, a.y, b.x)),
    BATCHES("magnitude", magnitude(a)),
    BATCHES("fold_like", fold_like(a, b)),
    BATCHES("exponent_of", exponent_of(a.x)),
    BATCHES("power_of_two", power_of_two(exponent_of(a.x))),
    BATCHES("norm", norm(a)),
    BATCHES("square", square(a)),
    BATCHES("square_add", square_add(a, b)),
    BATCHES("product", (a * b)),
    BATCHES("multiply_add", multiply_add(a, b, b)),
    BATCHES("wide sum", back(widen(a, -5000) + widen(b, -5000), -5000)),
    BATCHES("wide product", back(widen(a, -5000) * widen(b, -7000), -12000)),
    BATCHES("wide multiply_add",
            back(multiply_add(widen(a, -5000), widen(b, 2000), widen(b, -3000)), -3000)),
    BATCHES("cos_sin", cos_sin(a.x)),
    BATCHES("cosh_sinh", cosh_sinh(a.x)),
    BATCHES("real_exp", real_exp(a.x)),
    BATCHES("modulus", modulus(a)),
    BATCHES("log_modulus", log_modulus(a)),
    BATCHES("argument", argument(a)),
    BATCHES("asin", complex_asin(a)),
    BATCHES("acos", complex_acos(a)),
    BATCHES("atan", complex_atan(a)),
    BATCHES("exp", complex_exp(a)),
    BATCHES("log", complex_log(a)),
    BATCHES("power", complex_power(a, b)),
    BATCHES("sqrt", complex_sqrt(a)),
    BATCHES("sinh", complex_sinh(a)),
    BATCHES("cosh", complex_cosh(a)),
    BATCHES("tanh", complex_tanh(a)),
    BATCHES("stripe", update_stripe_safely({Doubles(0.0), Doubles(0.0)}, a).x),
    SCALARS("float log2", log2(static_cast<float>(x))),
    SCALARS("float log2 of a double", log2(x)),
    SCALARS("float exp2", exp2(static_cast<float>(x))),
};

int compress(const double* from, unsigned lanes, double* to) {
  compress_store(to, load(from), lanes);
  return count_lanes(lanes);
}

void load_from_column(double* column, int at, double* to) {
  store_at(to, load(ColumnPointer<double>(column) + at));
}

}  // namespace

extern const test::PrimitiveTable kPrimitives;
constinit const test::PrimitiveTable kPrimitives{kList, sizeof(kList) / sizeof(kList[0]), kWidth,
                                                 compress, load_from_column};

}  // namespace esc::ESCAPADE_ISA
