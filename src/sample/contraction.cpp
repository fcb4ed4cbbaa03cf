// A point at a distance r from 0 lands r^power from c, and its distance from its neighbours shrinks
// by power·r^(power-1). Adding c then rounds to 2^-53. That is harmless if the orbit of c soon
// escapes or settles, for then all points so near to c share its fate. But if c lies on the
// boundary of the parameter set, or very near it, its orbit magnifies what was rounded away. At a
// power of 64 that takes in every point within 0.6 of 0.
#include "sample/contraction.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "formula/derivative.hpp"

namespace esc {
namespace {

using Complex = std::complex<double>;

constexpr int kLongestProbe = 2000;
constexpr int kLongestCriticalOrbit = 20000;
/// An orbit that magnifies rounding errors this much would show them even where the set has no
/// detail.
constexpr double kVisibleGain = 0x1p36;

/// Most steps scale all directions alike, so the tangent along one tells the factor.
Tape<Complex> tape_with_tangent(const Expression& formula, Complex c) {
  Graph graph = formula.graph;
  const Value tangent = tangent_of(graph, formula.result, {{kZ, graph.constant(1)}});
  return {graph, {{kZ, formula.result}, {kTangentX, tangent}}, c, 0};
}

}  // namespace

JuliaContraction::JuliaContraction(const Dynamics& dynamics, double bailout, Complex c,
                                   Complex center, bool center_is_sample)
    : is_hybrid_(dynamics.is_hybrid),
      escape_norm_(is_hybrid_ ? std::max(4.0, std::norm(c)) : std::min(bailout * bailout, 1e20)),
      power_(dynamics.highest_degree),
      c_(c),
      center_(center),
      center_is_sample_(center_is_sample) {
  for (const Expression& step : dynamics.steps)
    tapes_.push_back(
        tape_with_tangent(dynamics.polynomial_step ? *dynamics.polynomial_step : step, c));
  if (is_hybrid_) follow_critical_orbit();
}

JuliaContraction::Step JuliaContraction::step(Complex z, int n) {
  Tape<Complex>& tape = tapes_[n % tapes_.size()];
  tape[kZ] = z;
  tape[kN] = n;
  tape.run();
  return {tape[kZ], std::sqrt(std::norm(tape[kTangentX]))};
}

bool JuliaContraction::has_escaped(Complex z) const { return !(std::norm(z) <= escape_norm_); }

JuliaContraction::Passage JuliaContraction::follow(Complex z, int steps) {
  double derivative = 1;
  double least = 1;
  for (int n = 0; n < steps; ++n) {
    if (has_escaped(z)) return {least, true};
    const Step next = step(z, n);
    derivative = std::min(derivative * next.derivative, 1e100);
    least = std::min(least, derivative);
    z = next.z;
  }
  return {least, false};
}

void JuliaContraction::follow_critical_orbit() {
  double derivative = 1;
  double largest = 1;
  double error = 1;  // in units of one rounding
  Step at = step(c_, 1);
  for (int n = 0; n < kLongestCriticalOrbit && derivative > 0x1p-60 && !has_escaped(at.z); ++n) {
    derivative *= at.derivative;
    error = error * at.derivative + 1;
    if (derivative > largest || error > kVisibleGain) critical_gain_ = derivative / error;
    largest = std::max(largest, derivative);
    if (error > kVisibleGain) break;
    at = step(at.z, n + 2);
  }
  flat_radius_ = error > kVisibleGain ? 0 : std::pow(largest, -1.0 / power_);
}

double JuliaContraction::typical(double radius) {
  std::vector<double> escaping;
  std::vector<double> early;
  for (int k = 1; k <= 15; ++k) {
    const Complex z = center_ + std::polar(radius * k / 15, 2.4 * k);
    const auto [least, escapes] = follow(z, kLongestProbe);
    if (escapes) escaping.push_back(least);
    early.push_back(follow(z, 8).least_derivative);
  }
  // Inside the set orbits converge anyway. If none escapes, doubles may have lost them early on.
  if (escaping.empty() && radius > 1e-3) return 1;
  std::vector<double>& factors = escaping.empty() ? early : escaping;
  std::ranges::sort(factors);
  return std::max(factors[factors.size() / 2], 1e-30);
}

// Follows the view as a disc, until it is so large that some part of it will surely meet 0.
double JuliaContraction::worst(double radius, double spacing) {
  if (!is_hybrid_) return 1;
  // A grid misses 0 by about half its spacing, and seldom by under 1/200 of it. Doubles have 13
  // bits to spare for such a near miss, which at a high power are soon spent.
  const double usual_miss = std::min(0.5, std::exp2(13 / (power_ - 1)) / 200);
  double least = 1;
  double growth = 1;
  Complex z = center_;
  for (int n = 0; n < kLongestProbe && growth > 0x1p-40; ++n) {
    const double reach = radius * growth;
    const double modulus = std::abs(z);
    const bool everywhere = reach * power_ > 1;
    if (!everywhere && (has_escaped(z) || modulus + reach < flat_radius_)) break;
    // Further from 0 the whole disc shrinks alike, which `typical` sees.
    if (everywhere || 4 * reach * power_ > modulus) {
      const double gap = spacing * growth;
      double miss = gap * usual_miss;
      if (center_is_sample_) miss = std::clamp(modulus, gap / 1000, miss);  // it may be aimed at 0
      const double nearest = std::max({everywhere ? 0 : modulus - reach, miss, flat_radius_});
      least = std::min(least, growth * power_ * std::pow(nearest, power_ - 1) * critical_gain_);
    }
    if (everywhere) break;
    // The disc's new radius is (modulus + reach)^power - modulus^power.
    growth = -std::pow(modulus + reach, power_) *
             std::expm1(power_ * std::log1p(-reach / (modulus + reach))) / radius;
    z = step(z, n).z;
  }
  return least;
}

}  // namespace esc
