// Finds a minibrot in or near a view. Along the orbit of a point c, z_n divided by its derivative
// by c is the step that Newton's method would take towards a nucleus of period n, and so estimates
// the distance to one. Each n that brings that estimate to a new low is a candidate period, which
// deep/nucleus.cpp then confirms or rejects.
#include "find/minibrot.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <vector>

#include "deep/big_orbit.hpp"
#include "deep/jacobian.hpp"
#include "find/framing.hpp"
#include "formula/dynamics.hpp"
#include "scene/frame.hpp"

namespace esc {
namespace {

constexpr std::int64_t kLongestPeriod = 1 << 27;
/// Without a limit in the scene, an orbit that has stopped nearing any nucleus is given this long.
constexpr std::int64_t kPatience = 1 << 20;
constexpr int kSeeds = 24;
constexpr int kTrialsPerSeed = 12;

/// A period, with log2 of the estimated distance to its nucleus and of the size there.
struct Candidate {
  std::int64_t period;
  double distance, size;
};

class Search {
 public:
  Search(const Expression& step, const Scene& scene, const Control& control)
      : step_(step),
        frame_(frame_of(scene)),
        radius_(frame_.radius().log2()),
        limit_(scene.fractal.max_iter),
        control_(control) {}

  std::optional<Nucleus> run() {
    std::vector<Candidate> around;
    for (int k = 0; k < kSeeds; ++k) {
      // The centre, then a sunflower spiral of points outwards from it.
      const auto half = static_cast<double>(std::min(frame_.width, frame_.height)) / 2;
      const std::complex<double> at = std::polar(half * std::sqrt(k / (kSeeds - 1.0)), 2.4 * k);
      const FloatExp pixel(frame_.pixel(), frame_.exponent);
      const DecimalComplex seed{
          add_to_decimal(frame_.center.re, {frame_.x(at.real(), at.imag()), frame_.exponent},
                         pixel),
          add_to_decimal(frame_.center.im, {frame_.y(at.real(), at.imag()), frame_.exponent},
                         pixel)};
      std::vector<Candidate> outside;
      if (auto nucleus = search_view(seed, outside)) return nucleus;
      if (k == 0) around = outside;
      // Where the set is far off, the other seeds would find the same.
      if (k == 0 && !around.empty() && around.back().distance > radius_ + 4) break;
    }
    // Nearest first, and in widening strides: a run of periods is often all bulbs.
    for (std::size_t back = 0; back < around.size(); back += 1 + back / 8) {
      const Candidate& candidate = around[around.size() - 1 - back];
      if (auto nucleus = refine(frame_.center, candidate, candidate.distance + 3)) return nucleus;
    }
    return refine(frame_.center, {1, 0, 0}, std::max(radius_, 64.0));
  }

 private:
  /// Tries the periods whose nucleus seems to lie in the view, and lists those that seem ever
  /// nearer to it.
  std::optional<Nucleus> search_view(const DecimalComplex& seed,
                                     std::vector<Candidate>& outside) const {
    const auto bits = static_cast<std::int64_t>(128 - std::min(radius_, 0.0));
    BigOrbit orbit(step_, seed, seed, bits);
    Jacobian jacobian(step_, orbit.c().value());
    OrbitDerivatives derivatives;
    double nearest = -kLogOfZero;
    std::int64_t last = limit_.value_or(kPatience);
    for (std::int64_t n = 1, trials = 0;
         n <= std::min(last, kLongestPeriod) && trials < kTrialsPerSeed; ++n) {
      const WidePoint z = orbit.z().value();
      const double distance = (inverse(derivatives.by_c) * z).log2();
      if (distance < nearest - 0.01 && z.exponent() < 2) {
        if (!limit_ && distance < nearest - 0.5) last = std::max(last, 16 * n);
        nearest = distance;
        const Candidate candidate{n, distance, derivatives.size(step_.power())};
        if (distance > radius_) {
          outside.push_back(candidate);
        } else if (n > 1) {
          if (auto nucleus = refine(seed, candidate, radius_ + 1);
              nucleus && nucleus->offset.log2() < radius_)
            return nucleus;
          ++trials;
        }
      }
      if (z.exponent() >= 2 || derivatives.by_z.exponent < -64) break;  // escaped, or attracted
      if (n % 1024 == 0) {
        control_.check();
        control_.report(
            {"period", "iterations", static_cast<double>(n), static_cast<double>(last)});
      }
      derivatives.advance(jacobian.at(z));
      orbit.step(bits);
    }
    return std::nullopt;
  }

  [[nodiscard]] std::optional<Nucleus> refine(const DecimalComplex& seed,
                                              const Candidate& candidate, double reach) const {
    auto nucleus = find_nucleus(step_, seed, candidate.period, reach, candidate.size, control_);
    return nucleus && !nucleus->is_bulb ? nucleus : std::nullopt;
  }

  const Expression& step_;
  Frame frame_;
  double radius_;
  std::optional<std::int64_t> limit_;
  const Control& control_;
};

}  // namespace

Minibrot find_minibrot(const Scene& scene, const Control& control) {
  const Fractal& fractal = scene.fractal;
  if (fractal.julia)
    refuse(
        "a Julia set has no minibrots; leave out --julia to search the set that its constant lies "
        "in");
  const Dynamics dynamics =
      analyse(fractal.formulas, fractal.power, fractal.start, false, fractal.params);
  if (!dynamics.polynomial_step) {
    refuse(
        "minibrots can be found only in mandelbrot, burning-ship and tricorn, at a whole power of "
        "2 or more and with the usual start");
  }
  const auto nucleus = Search(*dynamics.polynomial_step, scene, control).run();
  if (!nucleus) fail("found no minibrot; centre the view nearer to the set");

  Minibrot minibrot{*nucleus, scene};
  minibrot.scene.view = view_of_minibrot(*dynamics.polynomial_step, *nucleus, scene, control);
  minibrot.scene.fractal.max_iter.reset();
  if (scene.precision != Precision::deep) minibrot.scene.precision = Precision::automatic;
  return minibrot;
}

}  // namespace esc
