// The arithmetic of a polynomial's reference orbit.
#include "deep/tuned/big_orbit.hpp"

#include <tbb/task_arena.h>

#include <random>
#include <utility>

#include "base/paired_products.hpp"
#include "deep/jacobian.hpp"
#include "support/catch.hpp"
#include "support/exact_orbit.hpp"

namespace esc::test {
namespace {

TEST_CASE("a graph's orbit and Jacobian are those of a plain loop") {
  const auto [name, family] = GENERATE(std::pair("mandelbrot", Family::mandelbrot),
                                       std::pair("burning-ship", Family::burning_ship),
                                       std::pair("tricorn", Family::tricorn));
  const int power = GENERATE(2, 3, 4, 6, 7, 11);
  CAPTURE(name, power);
  const DecimalComplex start{"-0.71", "0.52"};
  const DecimalComplex c{"-0.21", "-0.37"};
  const Dynamics dynamics = analyse({name}, power, "", false);
  BigOrbit orbit(dynamics, {start.re, start.im, 256}, {c.re, c.im, 256});
  Jacobian jacobian(dynamics, orbit.c().value());
  ExactOrbit expected({family, power, c}, start, {}, 256);
  WideMatrix product = kIdentity;
  const auto is_near = [](WidePoint found, Rounded wanted, FloatExp scale) {
    return Rounded{found.x - wanted.x, found.y - wanted.y}.modulus() < scale * 1e-12;
  };
  for (int n = 0; n < 8; ++n) {
    product = jacobian.at(orbit.value()) * product;
    n % 3 == 0 ? orbit.step(256) : orbit.step_quickly(256);
    expected.step();
    const OrbitState& state = expected.state();
    CHECK(is_near(orbit.value(), state.z, state.z.modulus()));
    CHECK(is_near(product * WidePoint{1.0, 0.0}, state.along_x, state.stretch()));
    CHECK(is_near(product * WidePoint{0.0, 1.0}, state.along_y, state.stretch()));
  }
}

TEST_CASE("a Jacobian keeps its digits far below the range of doubles") {
  // The derivative of z^5 at i·2^-3000 is 5·2^-12000.
  const WideMatrix m =
      Jacobian(analyse({"mandelbrot"}, 5, "", false), {}).at({0.0, FloatExp(1, -3000)});
  CHECK(std::ldexp(m.xx, static_cast<int>(m.exponent + 12000)) == 5);
  CHECK(m.yy == m.xx);
  CHECK(m.xy == 0);
}

/// Every one of its bits is random.
BigComplex random_number(std::mt19937_64& random, std::int64_t bits, double radius) {
  BigComplex number(bits);
  for (BigFloat* part : {&number.x, &number.y}) {
    for (std::int64_t k = 0; k < bits; k += 32) {
      mpfr_add_ui(*part, *part, random() >> 32, MPFR_RNDN);
      (mpfr_div_2ui)(*part, *part, 32, MPFR_RNDN);
    }
    mpfr_mul_d(*part, *part, random() % 2 == 0 ? radius : -radius, MPFR_RNDN);
  }
  return number;
}

TEST_CASE("a step in fixed point has the bits that were asked for, at every length") {
  std::mt19937_64 random(15);
  int steps_taken = 0;
  for (int trial = 0; trial < 1500; ++trial) {
    const char* name = std::array{"mandelbrot", "burning-ship", "tricorn"}.at(random() % 3);
    const int power = std::array{2, 2, 3, 4, 5, 7, 16, 63, 1024}.at(random() % 9);
    const auto bits = static_cast<std::int64_t>(64 + random() % 860);
    const double size = std::array{1e-200, 1e-20, 1.0, 1.0, 1.5, 4.0}.at(random() % 6);
    CAPTURE(trial, name, power, bits, size);
    const Dynamics dynamics = analyse({name}, power, "", false);
    const BigComplex z = random_number(random, 1024, size);
    const BigComplex c = random_number(random, 1024, trial % 2 == 0 ? 2 : 9);
    FixedPointOrbit fixed(dynamics.polynomial.value_or(Polynomial{}), c);
    if (!fixed.can_step(z.value(), bits)) continue;
    ++steps_taken;
    fixed.assign(z);
    fixed.step(bits);
    BigOrbit exact(dynamics, z, c);
    exact.step(1024);
    BigComplex error(64);
    fixed.copy_to(error);
    CHECK((fixed.value() - error.value()).exponent() < error.value().exponent() - 50);
    error.subtract(exact.z());
    CHECK(error.value().exponent() <= -bits + std::max<std::int64_t>(exact.value().exponent(), 0));
  }
  CHECK(steps_taken > 700);
}

TEST_CASE("a fixed-point number near 0 keeps its digits as a double, with either sign") {
  FixedPointOrbit fixed({}, BigComplex(64));
  for (const char* part : {"1e-17", "-1e-17", "-3.4694469519536142e-18", "-1e-200", "1e-250"}) {
    const BigComplex z(part, "0", 1024);
    fixed.assign(z);
    CHECK((fixed.value() - z.value()).exponent() < z.value().exponent() - 50);
    CHECK(fixed.value().y.mantissa == 0);
  }
}

TEST_CASE("a long product is MPFR's to the last bit") {
  std::mt19937_64 random(52);
  gmp_randstate_t state;
  gmp_randinit_default(state);
  mpz_t digits;
  mpz_init(digits);
  int in_vectors = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    const auto length = [&](std::int64_t about) {
      return trial % 3 == 0 ? about : about - 400 + static_cast<std::int64_t>(random() % 800);
    };
    const std::int64_t bits = trial < 20 ? 149'990 + trial : length(2000 + 5 * trial);
    BigFloat a(length(bits));
    BigFloat b(length(bits));
    for (BigFloat* factor : {&a, &b}) {
      // Long runs of ones and zeros make long carries, and results that are hard to round.
      (trial % 2 == 0 ? mpz_rrandomb : mpz_urandomb)(digits, state, bits + 400);
      if (random() % 2 == 0) mpz_neg(digits, digits);
      mpfr_set_z_2exp(*factor, digits, -static_cast<mpfr_exp_t>(random() % 50'000), MPFR_RNDN);
    }
    BigFloat expected(bits);
    BigFloat found(bits);
    mpfr_mul(expected, a, b, MPFR_RNDN);
    in_vectors += multiply_in_vectors({found, a, b}) ? 1 : 0;
    multiply({found, a, b});
    CAPTURE(trial, bits);
    CHECK(mpfr_equal_p(found, expected) != 0);
  }
  mpz_clear(digits);
  gmp_randclear(state);
#if defined(__x86_64__)
  CHECK((in_vectors > 1400) == (__builtin_cpu_supports("avx512ifma") != 0));
#else
  CHECK(in_vectors == 0);
#endif
}

TEST_CASE("long products are the same on two threads as on one") {
  std::mt19937_64 random(3);
  const BigComplex start = random_number(random, 20'000, 0.5);
  const auto orbit_on = [&](int threads) {
    BigComplex z(start);
    tbb::task_arena(threads).execute([&] {
      const ProductHelper helper;
      for (int step = 0; step < 500; ++step) {
        z.square();
        z.multiply(start);
        z.add(start);
      }
    });
    std::vector<std::uint64_t> words;
    z.append_to(words);
    return words;
  };
  const std::vector<std::uint64_t> alone = orbit_on(1);
  CHECK(alone.size() > 600);
  CHECK(orbit_on(2) == alone);
}

}  // namespace
}  // namespace esc::test
