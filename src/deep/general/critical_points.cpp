// Newton's method on the step's derivative. Rebasing is exact wherever the new reference starts, so
// a point that is missed, or placed roughly, only sends more samples the slow way.
#include "deep/general/critical_points.hpp"

#include <cmath>

#include "deep/wide_matrix.hpp"
#include "formula/derivative.hpp"

namespace esc {
namespace {

constexpr int kMostNewtonSteps = 80;
/// An orbit that keeps passing a pole would otherwise start a search each time.
constexpr int kMostFailures = 64;

std::complex<double> rounded(const BigComplex& z) {
  return {z.value().x.to_double(), z.value().y.to_double()};
}

}  // namespace

CriticalPoints::Equation& CriticalPoints::equation_at(const BigComplex& z) {
  if (!equation_) {
    Graph graph = step_.expression.graph;
    const auto [real, imaginary] = step_.jacobian[kZ];
    const Value slope = real != kNone ? real : imaginary;
    const std::vector<Value> needed = graph.needed_by({&slope, 1});
    const auto along = [&](std::complex<double> axis) {
      const Value tangent = differentiate_at(graph, needed, {{kZ, graph.constant(axis)}})[slope];
      return tangent == kNone ? graph.constant(0) : tangent;
    };
    const Value along_x = along(1);
    const Value along_y = along({0, 1});
    equation_.emplace(Equation{slope,
                               along_x,
                               along_y,
                               {graph,
                                {},
                                c_,
                                BigComplex(c_.bits()),
                                {slope, along_x, along_y, step_.expression.result}}});
  }
  equation_->tape[kZ].assign(z);
  equation_->tape.run();
  return *equation_;
}

bool CriticalPoints::is_critical(const BigComplex& z) {
  const Equation& equation = equation_at(z);
  return equation.tape.output(equation.slope).is_zero() &&
         equation.tape.output(step_.expression.result).is_finite();
}

bool CriticalPoints::refine(BigComplex& z, double radius) {
  const std::complex<double> guess = rounded(z);
  BigComplex change(c_.bits());
  double last = -kLogOfZero;
  double multiplicity = 1;
  for (int round = 0; round < kMostNewtonSteps; ++round) {
    if (is_critical(z)) return true;
    const Equation& equation = equation_.value();
    const auto output = [&](Value v) -> const BigComplex& { return equation.tape.output(v); };
    if (!change.solve(output(equation.along_x), output(equation.along_y), output(equation.slope)))
      return false;
    const double size = change.value().log2();
    // Rounding stops the method sooner at a multiple zero.
    if (size < static_cast<double>(8 - c_.bits()) || (size < -40 && size >= last)) return true;
    // At a zero of multiplicity m, each step is (m - 1) / m of the one before.
    if (round >= 5 && multiplicity == 1 && size < last)
      multiplicity = std::round(1 / (1 - std::exp2(size - last)));
    last = size;
    change.scale(BigComplex(std::complex(multiplicity)));
    z.subtract(change);
    if (!(std::abs(rounded(z) - guess) < 2 * radius)) return false;
  }
  return false;
}

void CriticalPoints::transfer(Archive& archive) {
  const std::size_t count = archive.length(points_.size());
  while (points_.size() < count) points_.push_back({BigComplex(c_.bits()), {}});
  for (CriticalPoint& point : points_) archive(point.z, point.rounded, point.orbit);
  archive(failures_);
}

CriticalPoint* CriticalPoints::near(const BigComplex& z, double radius) {
  const std::complex<double> guess = rounded(z);
  CriticalPoint* nearest = nullptr;
  for (CriticalPoint& point : points_) {
    if (!(std::abs(point.rounded - guess) < radius)) continue;
    radius = std::abs(point.rounded - guess);
    nearest = &point;
  }
  if (nearest != nullptr || failures_ == kMostFailures ||
      step_.jacobian[kZ] == std::array{kNone, kNone})
    return nearest;
  // At 0, where most of them lie, the method would stumble on folds and real powers.
  BigComplex found(c_.bits());
  if (std::abs(guess) >= radius || !is_critical(found)) {
    found.assign(z);
    if (!refine(found, radius)) {
      ++failures_;
      return nullptr;
    }
  }
  for (CriticalPoint& point : points_) {
    if (std::abs(point.rounded - rounded(found)) < 0x1p-30) return &point;
  }
  return &points_.emplace_back(CriticalPoint{found, rounded(found)});
}

}  // namespace esc
