// Each vector function alone, on every instruction set, against the C library's long doubles.
#include "kernel/per_isa/primitives.hpp"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <csignal>
#include <functional>
#include <numbers>
#include <numeric>
#include <random>
#include <span>

#include "formula/compiler.hpp"
#include "kernel/dispatch.hpp"
#include "support/catch.hpp"

namespace esc {
namespace scalar {
extern const test::PrimitiveTable kPrimitives;
}
namespace sse2 {
extern const test::PrimitiveTable kPrimitives;
}
namespace avx2 {
extern const test::PrimitiveTable kPrimitives;
}
namespace avx512 {
extern const test::PrimitiveTable kPrimitives;
}
namespace neon {
extern const test::PrimitiveTable kPrimitives;
}
}  // namespace esc

namespace esc::test {
namespace {

using Long = long double;
using LongComplex = std::complex<Long>;
using Number = std::complex<double>;

const PrimitiveTable& primitives_for(Isa isa) {
#if defined(__x86_64__)
#ifndef ESCAPADE_OMIT_SSE2
  if (isa == Isa::sse2) return sse2::kPrimitives;
#endif
#ifndef ESCAPADE_OMIT_AVX2
  if (isa == Isa::avx2) return avx2::kPrimitives;
#endif
#ifndef ESCAPADE_OMIT_AVX512
  if (isa == Isa::avx512) return avx512::kPrimitives;
#endif
#elif defined(__aarch64__)
  if (isa == Isa::neon) return neon::kPrimitives;
#endif
  return scalar::kPrimitives;
}

/// Division is no vector function: the compiler writes it out in real arithmetic.
std::vector<Number> divide(Isa isa, const std::vector<Number>& a, const std::vector<Number>& b) {
  const Program program = compile(analyse({"z/c"}, 2, "", false), {});
  const RegisterMap& map = program.map;
  std::vector<double> registers(program.registers * kRegisterStride, 1);
  const auto at = [&](int r) -> double& { return registers[r * kRegisterStride]; };
  for (int r = map.first_constant; r < map.first_temporary; ++r)
    at(r) = program.constants[r - map.first_constant];
  const int z = map.variable[kZ];
  const int c = map.variable[kC];
  const FlushSubnormals as_in_the_kernels;
  std::vector<Number> results;
  for (std::size_t k = 0; k < a.size(); ++k) {
    at(z) = a[k].real(), at(z + 1) = a[k].imag();
    at(c) = b[k].real(), at(c + 1) = b[k].imag();
    for (const Routine routine : {kInvariants, kBareStep}) {
      const Stage& stage = program.stages[program.routine_begin[routine]];
      kernels_for(isa).interpret(program.code.data() + stage.begin, program.code.data() + stage.end,
                                 registers.data(), 1, nullptr);
    }
    results.emplace_back(at(z), at(z + 1));
  }
  return results;
}

std::vector<Number> apply(Isa isa, std::string_view name, const std::vector<Number>& a,
                          const std::vector<Number>& b) {
  if (name == "divide") return divide(isa, a, b);
  const std::span list(primitives_for(isa).primitives, primitives_for(isa).count);
  const auto found = std::ranges::find_if(list, [&](const auto& p) { return p.name == name; });
  REQUIRE(found != list.end());
  const std::size_t size = (a.size() + 15) / 16 * 16;
  std::vector<std::vector<double>> parts(6, std::vector<double>(size, 1));
  for (std::size_t k = 0; k < a.size(); ++k) {
    parts[0][k] = a[k].real(), parts[1][k] = a[k].imag();
    parts[2][k] = b[k].real(), parts[3][k] = b[k].imag();
  }
  const FlushSubnormals as_in_the_kernels;
  found->apply({parts[0].data(), parts[1].data(), parts[2].data(), parts[3].data(), parts[4].data(),
                parts[5].data(), static_cast<int>(size)});
  std::vector<Number> results(a.size());
  for (std::size_t k = 0; k < a.size(); ++k) results[k] = {parts[4][k], parts[5][k]};
  return results;
}

/// What an error is measured in last places of.
enum class Scale {
  each_part,
  modulus,       ///< one part of a complex result may cancel
  at_least_one,  ///< the whole result may: a sum of terms near 1, or a logarithm near 0
};

struct Accuracy {
  std::string name;
  double ulps;
  Scale scale;
  double least, most;  ///< the size of the arguments' parts, spread evenly over their logarithms
  std::function<LongComplex(LongComplex, LongComplex)> exact;
  int digits = 53;
};

// clang-format off
#define EXACT(result) \
  []([[maybe_unused]] LongComplex a, [[maybe_unused]] LongComplex b) { return LongComplex(result); }
// clang-format on

std::vector<Accuracy> accuracies() {
  using enum Scale;
  using std::abs;
  const auto single = [](LongComplex a) { return Long{static_cast<float>(a.real())}; };
  return {
      {"mul_add", 1, at_least_one, 0.1, 1, EXACT(a.real() * a.imag() + b.real())},
      {"mul_sub", 1, at_least_one, 0.1, 1, EXACT(a.real() * a.imag() - b.real())},
      {"neg_mul_add", 1, at_least_one, 0.1, 1, EXACT(b.real() - a.real() * a.imag())},
      {"magnitude", 0, each_part, 1e-300, 1e300, EXACT(std::max(abs(a.real()), abs(a.imag())))},
      {"fold_like", 0, each_part, 1e-9, 1e9,
       EXACT(LongComplex(a.real() * std::copysign(1, b.real()),
                         a.imag() * std::copysign(1, b.imag())))},
      {"exponent_of", 0, each_part, 1e-307, 1e308, EXACT(std::ilogb(a.real()))},
      {"power_of_two", 0, each_part, 1e-307, 1e308, EXACT(std::ldexp(1.0, std::ilogb(a.real())))},
      {"norm", 1.5, each_part, 1e-150, 1e150, EXACT(norm(a))},
      {"square", 1.5, modulus, 0.1, 10, EXACT((a * a))},
      {"square_add", 1.5, at_least_one, 0.1, 1, EXACT((a * a + b))},
      {"product", 1.5, modulus, 0.1, 10, EXACT((a * b))},
      {"multiply_add", 2, at_least_one, 0.1, 1, EXACT((a * b + b))},
      {"wide sum", 0.71, modulus, 1e-150, 1e150, EXACT(a + b)},
      {"wide product", 1.5, modulus, 1e-140, 1e140, EXACT((a * b))},
      {"wide multiply_add", 2, at_least_one, 1e-6, 1, EXACT((a * b + b))},
      {"cos_sin", 2.5, each_part, 1e-12, 1e6,
       EXACT(LongComplex(std::cos(a.real()), std::sin(a.real())))},
      {"cosh_sinh", 3, each_part, 1e-12, 710,
       EXACT(LongComplex(std::cosh(a.real()), std::sinh(a.real())))},
      {"real_exp", 2, each_part, 1e-6, 700, EXACT(std::exp(a.real()))},
      {"modulus", 1.5, each_part, 1e-307, 1e308, EXACT(abs(a))},
      {"modulus", 1.5, each_part, 0.1, 10, EXACT(abs(a))},
      {"log_modulus", 2, at_least_one, 1e-307, 1e308, EXACT(std::log(abs(a)))},
      {"log_modulus", 2, at_least_one, 0.1, 10, EXACT(std::log(abs(a)))},
      {"argument", 3, each_part, 1e-140, 1e140, EXACT(arg(a))},
      {"argument", 3, each_part, 0.1, 10, EXACT(arg(a))},
      {"asin", 8, modulus, 1e-100, 1e100, EXACT(asin(a))},
      {"asin", 8, modulus, 0.1, 10, EXACT(asin(a))},
      {"acos", 8, modulus, 1e-100, 1e100, EXACT(acos(a))},
      {"acos", 8, modulus, 0.1, 10, EXACT(acos(a))},
      {"atan", 8, modulus, 1e-100, 1e100, EXACT(atan(a))},
      {"atan", 8, modulus, 0.1, 10, EXACT(atan(a))},
      {"exp", 4, modulus, 1e-6, 700, EXACT(exp(a))},
      {"log", 2, at_least_one, 1e-6, 1e6, EXACT(log(a))},
      // The logarithm's error is multiplied by the exponent.
      {"power", 32, modulus, 0.2, 4, EXACT(pow(a, b))},
      {"sqrt", 3, each_part, 1e-150, 1e150, EXACT(sqrt(a))},
      {"sqrt", 3, each_part, 0.1, 10, EXACT(sqrt(a))},
      {"sinh", 5, each_part, 1e-6, 700, EXACT(sinh(a))},
      {"cosh", 5, each_part, 1e-6, 700, EXACT(cosh(a))},
      {"tanh", 8, modulus, 1e-6, 1e5, EXACT(tanh(a))},
      // These are for colours. 32 ULPs of a float are 4e-6.
      {"stripe", 32, at_least_one, 1e-100, 1e300, EXACT(0.08 * std::sin(5 * arg(a))), 24},
      {"float log2", 32, at_least_one, 1e-37, 1e38,
       [=](LongComplex a, LongComplex) { return std::log2(abs(single(a))); }, 24},
      {"float log2", 32, at_least_one, 0.5, 2,
       [=](LongComplex a, LongComplex) { return std::log2(abs(single(a))); }, 24},
      {"float log2 of a double", 32, at_least_one, 1e-307, 1e308, EXACT(std::log2(abs(a.real()))),
       24},
      {"float exp2", 48, each_part, 1e-3, 125,
       [=](LongComplex a, LongComplex) { return std::exp2(single(a)); }, 24},
      {"divide", 4, modulus, 1e-150, 1e150, EXACT(a / b)},
      {"divide", 4, modulus, 1e290, 1e300, EXACT(a / b)},
  };
}

/// Infinite for a NaN.
Long error_in_ulps(LongComplex found, LongComplex exact, const Accuracy& accuracy) {
  const auto in_ulps = [&](Long error, Long size) -> Long {
    if (error == 0) return 0;
    if (std::isnan(error) || size == 0) return HUGE_VALL;
    return std::ldexp(std::abs(error), accuracy.digits - 1 - std::ilogb(size));
  };
  const LongComplex error = found - exact;
  if (accuracy.scale == Scale::each_part)
    return std::max(in_ulps(error.real(), exact.real()), in_ulps(error.imag(), exact.imag()));
  return in_ulps(abs(error), std::max<Long>(abs(exact), accuracy.scale == Scale::modulus ? 0 : 1));
}

std::vector<Number> random_arguments(const Accuracy& accuracy, std::mt19937_64& random) {
  std::uniform_real_distribution<double> exponent(std::log(accuracy.least),
                                                  std::log(accuracy.most));
  std::uniform_real_distribution<double> last_bits(0.999, 1);
  const auto part = [&] {
    const double size = std::exp(exponent(random));
    const double sign = random() % 2 == 0 ? 1 : -1;
    return sign * size * last_bits(random);
  };
  std::vector<Number> numbers(8000);
  for (Number& number : numbers) number = Number{part(), part()};
  return numbers;
}

TEST_CASE("each vector function is within its bound in ULPs") {
  std::mt19937_64 random(5);
  for (const Accuracy& accuracy : accuracies()) {
    const std::vector<Number> a = random_arguments(accuracy, random);
    const std::vector<Number> b = random_arguments(accuracy, random);
    std::vector<LongComplex> exact(a.size());
    std::ranges::transform(a, b, exact.begin(), accuracy.exact);
    const std::vector<Number> scalar = apply(Isa::scalar, accuracy.name, a, b);
    for (const Isa isa : supported_isas()) {
      const std::vector<Number> found = apply(isa, accuracy.name, a, b);
      std::vector<Long> errors(a.size());
      std::ranges::transform(found, exact, errors.begin(), [&](LongComplex f, LongComplex e) {
        return error_in_ulps(f, e, accuracy);
      });
      const auto worst = std::ranges::max_element(errors) - errors.begin();
      CAPTURE(accuracy.name, isa_name(isa), a[worst], b[worst], found[worst]);
      CHECK(errors[worst] <= accuracy.ulps);
      // So a lane's result can't depend on the other lanes, either.
      if (has_fma(isa)) CHECK((found == scalar));
    }
  }
}

TEST_CASE("every vector function has a bound") {
  const std::vector<Accuracy> bounds = accuracies();
  for (const Primitive& p : std::span(scalar::kPrimitives.primitives, scalar::kPrimitives.count)) {
    CAPTURE(p.name);
    CHECK(std::ranges::find(bounds, p.name, &Accuracy::name) != bounds.end());
  }
}

TEST_CASE("vector functions are right at their edges") {
  struct Edge {
    const char* name;
    Number a, b, result;
  };
  const double pi = std::numbers::pi;
  for (const Edge& edge : std::vector<Edge>{{"real_exp", 0, 0, 1},
                                            {"real_exp", 710, 0, HUGE_VAL},
                                            {"real_exp", -1e300, 0, 0},
                                            {"cosh_sinh", -1e300, 0, {HUGE_VAL, -HUGE_VAL}},
                                            {"modulus", 0, 0, 0},
                                            {"log_modulus", 0, 0, -HUGE_VAL},
                                            {"log", -1, 0, {0, pi}},
                                            {"log", {-1, -0.0}, 0, {0, -pi}},
                                            {"argument", 0, 0, 0},
                                            {"sqrt", 0, 0, 0},
                                            {"sqrt", -4, 0, {0, 2}},
                                            {"power", 0, 2.5, 0},
                                            {"power", 0, 0, 1},
                                            {"power", 0, -2.5, HUGE_VAL},
                                            {"exponent_of", 0, 0, -1023},
                                            {"wide sum", 0, 3, 3},
                                            {"wide product", 0, 3, 0}}) {
    for (const Isa isa : supported_isas()) {
      CAPTURE(edge.name, edge.a, edge.b, isa_name(isa));
      CHECK(apply(isa, edge.name, {edge.a}, {edge.b})[0] == edge.result);
    }
  }
}

TEST_CASE("every choice of lanes is packed in order") {
  std::vector<double> batch(8);
  std::iota(batch.begin(), batch.end(), 0);
  for (const Isa isa : supported_isas()) {
    const PrimitiveTable& table = primitives_for(isa);
    for (unsigned lanes = 0; lanes < 1U << table.lanes; ++lanes) {
      std::vector<double> expected;
      for (int k = 0; k < table.lanes; ++k) {
        if ((lanes >> k & 1) != 0) expected.push_back(k);
      }
      std::vector<double> packed(table.lanes);
      packed.resize(table.compress(batch.data(), lanes, packed.data()));
      CHECK(packed == expected);
    }
  }
}

bool aborts(const std::function<void()>& action) {
  const pid_t child = ::fork();
  if (child == 0) {
    const rlimit no_core{0, 0};
    ::setrlimit(RLIMIT_CORE, &no_core);
    std::signal(SIGABRT, SIG_DFL);
    ::close(STDERR_FILENO);
    action();
    ::_exit(0);
  }
  int status = 0;
  REQUIRE(::waitpid(child, &status, 0) == child);
  return WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT;
}

TEST_CASE("a checked column stops a batch that reaches into its neighbours") {
  std::vector<double> scratch(3 * kScratchStride);
  std::vector<double> batch(8);
  for (const Isa isa : supported_isas()) {
    const PrimitiveTable& table = primitives_for(isa);
    const auto aborts_at = [&](int at) {
      return aborts([&] { table.load_from_column(&scratch[kScratchStride], at, batch.data()); });
    };
    const int last = kMaxPoints + kPadding - table.lanes;
    CHECK(aborts_at(-1));
    CHECK(!aborts_at(0));
    CHECK(!aborts_at(last));
    CHECK(aborts_at(last + 1));
  }
}

}  // namespace
}  // namespace esc::test
