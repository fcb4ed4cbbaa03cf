#include "sample/cycle_search.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace esc {
namespace {

using Complex = std::complex<double>;
template <std::size_t N>
using Vector = std::array<Complex, N>;
template <std::size_t N>
using Matrix = std::array<Vector<N>, N>;

/// The share of the start below which a move is nothing.
constexpr double kLeastMove = 0x1p-40;
constexpr int kMostRuns = 24;

Complex inverse(Complex a) { return std::conj(a) * (1 / std::norm(a)); }
/// Quicker than std::abs, which guards against an overflow that would do no harm here.
double length(Complex a) { return std::sqrt(std::norm(a)); }
double length(const LegState& state, int levels) {
  double sum = 0;
  for (int level = 0; level < levels; ++level)
    sum += std::norm(Complex(state[level][0], state[level][1]));
  return std::sqrt(sum);
}

/// Solves (1 - derivative)·x = move, by Gauss-Jordan elimination.
template <std::size_t N>
Vector<N> newton_correction(Matrix<N> a, Vector<N> x) {
  for (std::size_t k = 0; k < N; ++k) a[k][k] -= 1;
  for (std::size_t k = 0; k < N; ++k) {
    for (std::size_t row = k + 1; row < N; ++row) {
      if (std::norm(a[row][k]) <= std::norm(a[k][k])) continue;
      std::swap(a[row], a[k]);
      std::swap(x[row], x[k]);
    }
    for (std::size_t row = 0; row < N; ++row) {
      if (row == k) continue;
      const Complex factor = a[row][k] * inverse(a[k][k]);
      for (std::size_t column = k; column < N; ++column) a[row][column] -= factor * a[k][column];
      x[row] -= factor * x[k];
    }
  }
  for (std::size_t k = 0; k < N; ++k) x[k] *= -inverse(a[k][k]);
  return x;
}

/// The coefficients after the leading 1, by the method of Faddeev and LeVerrier.
template <std::size_t N>
Vector<N> characteristic_polynomial(const Matrix<N>& a) {
  Vector<N> coefficients{};
  Matrix<N> power = a;
  for (std::size_t k = 0; k < N; ++k) {
    for (std::size_t i = 0; i < N; ++i) coefficients[k] -= power[i][i] / static_cast<double>(k + 1);
    if (k + 1 == N) break;
    for (std::size_t i = 0; i < N; ++i) power[i][i] += coefficients[k];
    const Matrix<N> before = std::exchange(power, {});
    for (std::size_t i = 0; i < N; ++i) {
      for (std::size_t j = 0; j < N * N; ++j) power[i][j % N] += a[i][j / N] * before[j / N][j % N];
    }
  }
  return coefficients;
}

Vector<1> roots_of(const Vector<1>& p) { return {-p[0]}; }

Vector<2> roots_of(const Vector<2>& p) {
  const Complex root = std::sqrt(p[0] * p[0] * 0.25 - p[1]);
  return {root - p[0] * 0.5, -root - p[0] * 0.5};
}

/// By the method of Durand and Kerner.
Vector<4> roots_of(const Vector<4>& p) {
  Vector<4> roots{{{0.4, 0.9}, {-0.65, 0.72}, {-0.9, -0.3}, {0.5, -0.6}}};
  double moved = 1;
  for (int round = 0; round < 60 && moved > 1e-20; ++round) {
    moved = 0;
    for (Complex& x : roots) {
      Complex others = 1;
      for (const Complex& other : roots) others *= &other == &x ? 1 : x - other;
      const Complex move = ((((x + p[0]) * x + p[1]) * x + p[2]) * x + p[3]) * inverse(others);
      x -= move;
      moved += std::norm(move);
    }
  }
  return roots;
}

struct NewtonStep {
  LegState correction{};
  Complex multiplier;
};

/// The unknowns are the levels of a holomorphic formula, and the real parts of any other.
template <std::size_t Levels, std::size_t Axes>
NewtonStep newton_step(const Leg& leg, const Leg* second_level) {
  constexpr std::size_t kSize = Levels * Axes;
  const auto entry = [](const LegState& state, std::size_t k) {
    return Axes == 1 ? Complex(state[k][0], state[k][1]) : Complex(state[k / 2][k % 2]);
  };
  Matrix<kSize> derivative;
  Vector<kSize> move;
  for (std::size_t row = 0; row < kSize; ++row) {
    move[row] = entry(leg.move, row);
    for (std::size_t column = 0; column < kSize; ++column) {
      const Leg& seeded = column < Axes ? leg : *second_level;
      derivative[row][column] = entry(seeded.derivative[column % Axes], row);
    }
  }
  NewtonStep step;
  const Vector<kSize> correction = newton_correction(derivative, move);
  for (std::size_t k = 0; k < kSize; ++k) {
    step.correction[k / Axes][k % Axes] = correction[k].real();
    if (Axes == 1) step.correction[k][1] = correction[k].imag();
  }
  // A cycle that mirrors has the eigenvalues ±m, and rounding must not choose between them.
  step.multiplier = std::ranges::max(roots_of(characteristic_polynomial(derivative)), {},
                                     [](Complex a) { return std::norm(a) + 1e-6 * a.real(); });
  if (Axes == 2) step.multiplier.imag(std::abs(step.multiplier.imag()));
  return step;
}

NewtonStep newton_step(const Leg& leg, const Leg* second_level, int axes) {
  if (second_level == nullptr)
    return axes == 1 ? newton_step<1, 1>(leg, nullptr) : newton_step<1, 2>(leg, nullptr);
  return axes == 1 ? newton_step<2, 1>(leg, second_level) : newton_step<2, 2>(leg, second_level);
}

}  // namespace

CycleSearch::CycleSearch(Leg& leg, double most_steps) {
  leg.most_steps = most_steps;
  leg.tolerance = kLeastMove * length(leg.start, 1);
}

CycleSearch::Verdict CycleSearch::advance(Leg& leg, const Leg* second_level, int axes) {
  if (leg.steps == 0 || (second_level != nullptr && second_level->steps != leg.steps))
    return Verdict::failed;
  const int levels = second_level != nullptr ? 2 : 1;
  const NewtonStep step = newton_step(leg, second_level, axes);
  const double correction = length(step.correction, levels);
  const double modulus = length(step.multiplier);
  const bool is_same_cycle = std::exchange(period_, leg.steps) == leg.steps;
  const double change = length(step.multiplier - std::exchange(multiplier_, step.multiplier));
  const double progress = correction / std::exchange(last_correction_, correction);
  if (is_same_cycle) drift_ += change;

  const double least_move = kLeastMove * length(leg.start, levels);
  // The tolerance is a sixteenth of the last correction. After progress like this, a shorter
  // period would have come within it.
  const bool has_converged = is_same_cycle && progress < 1.0 / 64 &&
                             change * progress < std::min(3e-4, std::abs(1 - modulus) / 2);
  if (has_converged || leg.is_exact || length(leg.move, levels) <= least_move)
    return modulus < 1 + 16 * kLeastMove ? Verdict::found : Verdict::failed;
  if (!(modulus < 4) || (is_same_cycle && !(progress < 1)) || ++runs_ == kMostRuns)
    return Verdict::failed;

  for (int level = 0; level < levels; ++level) {
    for (int part = 0; part < 2; ++part) leg.start[level][part] += step.correction[level][part];
  }
  leg.most_steps = period_;
  leg.tolerance = std::max(correction / 16, least_move);
  return Verdict::goes_on;
}

bool CycleSearch::began_near() const { return drift_ < 0.05 + 0.3 * (1 - length(multiplier_)); }

}  // namespace esc
