#include "deep/references.hpp"

#include <cstring>
#include <utility>

#include "formula/dynamics.hpp"
#include "support/catch.hpp"
#include "support/exact_orbit.hpp"

namespace esc::test {
namespace {

Expression step_of(const std::string& name, int power) {
  return analyse({name}, power, "", false).steps.front();
}

TEST_CASE("a graph's orbit and Jacobian are those of a plain loop") {
  const auto [name, family] = GENERATE(std::pair("mandelbrot", Family::mandelbrot),
                                       std::pair("burning-ship", Family::burning_ship),
                                       std::pair("tricorn", Family::tricorn));
  const int power = GENERATE(2, 3, 4, 6, 7, 11);
  CAPTURE(name, power);
  const DecimalComplex start{"-0.71", "0.52"};
  const DecimalComplex c{"-0.21", "-0.37"};
  const Expression step = step_of(name, power);
  BigOrbit orbit(step, start, c, 256);
  Jacobian jacobian(step, orbit.c().value());
  ExactOrbit expected({family, power, c}, start, {}, 256);
  WideMatrix product = kIdentity;
  const auto is_near = [](WidePoint found, Rounded wanted, FloatExp scale) {
    return Rounded{found.x - wanted.x, found.y - wanted.y}.modulus() < scale * 1e-12;
  };
  for (int n = 0; n < 8; ++n) {
    product = jacobian.at(orbit.z().value()) * product;
    orbit.step(256);
    expected.step();
    const OrbitState& state = expected.state();
    CHECK(is_near(orbit.z().value(), state.z, state.z.modulus()));
    CHECK(is_near(product * WidePoint{1.0, 0.0}, state.along_x, state.stretch()));
    CHECK(is_near(product * WidePoint{0.0, 1.0}, state.along_y, state.stretch()));
  }
}

TEST_CASE("a Jacobian keeps its digits far below the range of doubles") {
  // The derivative of z^5 at i·2^-3000 is 5·2^-12000.
  const WideMatrix m = Jacobian(step_of("mandelbrot", 5), {}).at({0.0, FloatExp(1, -3000)});
  CHECK(std::ldexp(m.xx, static_cast<int>(m.exponent + 12000)) == 5);
  CHECK(m.yy == m.xx);
  CHECK(m.xy == 0);
}

bool is_same(const ReferenceView& a, const ReferenceView& b) {
  return a.last == b.last && a.root == b.root && a.fine_count == b.fine_count &&
         a.basin == b.basin &&
         std::memcmp(a.points, b.points, sizeof(OrbitPoint) * (a.last + 1)) == 0 &&
         std::memcmp(a.nodes, b.nodes, sizeof(SkipNode) * (a.root + 1)) == 0;
}

bool is_same(const References& a, const References& b) {
  return is_same(a.center(), b.center()) && is_same(a.critical(), b.critical());
}

/// On the real axis these orbits are chaotic and bounded, so only a limit ends them.
DeepView endless_view(bool julia) {
  DeepView view{analyse({"mandelbrot"}, 2, "", false), {"-1.9", "0"}, {}, -3000, -24, 256};
  view.dynamics.julia = julia;
  if (julia) view.julia = std::exchange(view.center, {"0.3", "0"});
  return view;
}

TEST_CASE("extended references are those of a fresh start") {
  const DeepView view = endless_view(GENERATE(false, true));
  auto references = References::obtain(view, 10, nullptr, {});
  for (const std::int64_t limit : {11, 100, 777, 2000, 300}) {
    CAPTURE(view.julia.has_value(), limit);
    references = References::obtain(view, limit, std::move(references), {});
    CHECK(references->center().last == limit + 1);
    CHECK(is_same(*references, *References::obtain(view, limit, nullptr, {})));
  }
}

TEST_CASE("references are reused where they serve, and never change under a holder") {
  DeepView view = endless_view(false);
  const auto held = References::obtain(view, 100, nullptr, {});
  CHECK(References::obtain(view, 100, held, {}) == held);
  CHECK(References::obtain(view, 500, held, {})->serve(500));
  CHECK(is_same(*held, *References::obtain(view, 100, nullptr, {})));
  view.center.re = "-1.8";
  CHECK_FALSE(is_same(*References::obtain(view, 100, held, {}), *held));
}

}  // namespace
}  // namespace esc::test
