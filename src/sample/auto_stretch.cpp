// An escaping orbit carries the neighbourhood of its point out to the bailout circle, where shapes
// are round. It does so by its Jacobian J. So on the screen those shapes are round too if J·S is a
// rotation and a scaling, where S is the view's stretch. That makes S the inverse square root of
// JᵀJ, scaled to a determinant of 1.
//
// Each probe point has its own J, of any size, and some are all but singular. So each JᵀJ is scaled
// to a trace of 1, which bounds its weight, and S is corrected until the mean of those, as the
// screen sees them, is round. This is Tyler's estimator of shape.
//
// A stretched view covers another part of the plane, so the probing is repeated there.
#include "sample/auto_stretch.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "base/big_float.hpp"
#include "sample/prepare.hpp"
#include "scene/bounds.hpp"
#include "scene/fractal.hpp"
#include "scene/stretch.hpp"

namespace esc {
namespace {

/// Row by row.
using Matrix = std::array<double, 4>;

constexpr int kProbes = 1024;
/// The probes are as precise as the pixels of a square image with this side.
constexpr std::int64_t kProbeSide = 4096;
/// One evaluator serves until the stretch has made its samples this many times closer.
constexpr double kSpareNarrowing = 16;
constexpr int kMostRounds = 4;
constexpr int kMostCorrections = 50;
/// The mean's lesser eigenvalue is the fourth power of this below its greater, and must not drown
/// in rounding.
constexpr double kLargestCorrection = 100;
/// The eye does not see a factor below this.
constexpr double kNegligible = 1.03;

Matrix operator*(const Matrix& a, const Matrix& b) {
  return {a[0] * b[0] + a[1] * b[2], a[0] * b[1] + a[1] * b[3], a[2] * b[0] + a[3] * b[2],
          a[2] * b[1] + a[3] * b[3]};
}

Matrix transposed(const Matrix& a) { return {a[0], a[2], a[1], a[3]}; }

/// The greater eigenvalue of a symmetric matrix, and its direction.
Stretch major_axis(const Matrix& a) {
  return {(a[0] + a[3]) / 2 + std::hypot((a[0] - a[3]) / 2, a[1]),
          std::atan2(2 * a[1], a[0] - a[3]) * 90 / std::numbers::pi};
}

/// The stretch that differs from the product of the two only by a rotation of the screen.
Stretch combined(const Stretch& a, const Stretch& b) {
  const Matrix product = matrix_of(a) * matrix_of(b);
  const Stretch axis = major_axis(product * transposed(product));
  return {std::sqrt(axis.factor), axis.angle};
}

/// Those that say something, with their largest element scaled to 1.
std::vector<Matrix> normalised(const std::vector<Matrix>& jacobians) {
  std::vector<Matrix> result;
  for (const auto [a, b, c, d] : jacobians) {
    const double largest = std::max({std::abs(a), std::abs(b), std::abs(c), std::abs(d)});
    if (!std::isnormal(largest) || std::isnan(a + b + c + d)) continue;
    result.push_back({a / largest, b / largest, c / largest, d / largest});
  }
  return result;
}

Stretch correction_for(const std::vector<Matrix>& jacobians, const Stretch& stretch) {
  const Matrix applied = matrix_of(stretch);
  Matrix sum{};
  for (const Matrix& jacobian : jacobians) {
    const Matrix seen = jacobian * applied;
    const Matrix metric = transposed(seen) * seen;
    for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += metric[k] / (metric[0] + metric[3]);
  }
  const Stretch steepest = major_axis(sum);
  const double flattest = std::max(sum[0] + sum[3] - steepest.factor, 1e-100);
  return {std::min(std::pow(steepest.factor / flattest, 0.25), kLargestCorrection),
          steepest.angle + 90};
}

Stretch fitted(const std::vector<Matrix>& jacobians, Stretch stretch) {
  for (int k = 0; k < kMostCorrections; ++k) {
    const Stretch correction = correction_for(jacobians, stretch);
    stretch = combined(stretch, correction);
    stretch.factor = std::min(stretch.factor, kMaxStretch);
    if (correction.factor < 1.0001) break;
  }
  return stretch;
}

/// Square and upright, with nothing in it that the stretch must not depend on.
Scene probe_scene(const Scene& scene) {
  Scene probe;
  probe.fractal = scene.fractal;
  probe.view = {scene.view.center, scene.view.span, scene.view.zoom, scene.view.bounds};
  probe.image.width = probe.image.height = kProbeSide;
  probe.image.field = Field::distance;
  if (probe.view.bounds) replace_bounds_by_span(probe);
  return probe;
}

/// With its angle in the plane.
Stretch measure_skew(Scene probe, Isa isa, const Control& control) {
  Control quiet = control;
  quiet.on_warning = nullptr;  // the picture's own preparation gives them
  Stretch& stretch = probe.view.stretch;
  ReferenceCache references;
  std::shared_ptr<const Evaluator> evaluator;
  Points points;
  for (int round = 0; round < kMostRounds; ++round) {
    if (!evaluator || stretch.factor > evaluator->plan().frame.narrowing * kSpareNarrowing) {
      evaluator = prepare_evaluator(probe, isa, quiet, &references);
      probe.fractal.max_iter = evaluator->plan().max_iter;
    }
    points.scatter(frame_of(probe), 1, kProbes);
    const std::vector<Matrix> jacobians = normalised(evaluator->jacobians(points, control));
    if (jacobians.empty()) {
      if (round == 0) {
        control.warn(
            "--stretch auto found no escaping point with a slope, and leaves the view as "
            "it is; try a higher --max-iter or a wider view");
      }
      break;
    }
    const Stretch undone{1 / stretch.factor, stretch.angle};
    stretch = fitted(jacobians, stretch);
    if (combined(undone, stretch).factor < kNegligible) break;
  }
  return stretch;
}

/// To as few digits as show. An error in the angle shears the picture by F² times as much.
Stretch rounded(double factor, double angle) {
  if (factor < kNegligible) return {};
  const int decimals = 1 + static_cast<int>(std::ceil(2 * std::log10(factor)));
  return make_stretch(parse_double(fmt::format("{:.4g}", factor)),
                      parse_double(fmt::format("{:.{}f}", std::remainder(angle, 180), decimals)));
}

bool is_conformal(const Fractal& fractal) {
  const Dynamics dynamics = dynamics_of(fractal);
  const auto is_holomorphic = [](const Expression& step) { return step.root().is_holomorphic; };
  return is_holomorphic(dynamics.start) && std::ranges::all_of(dynamics.steps, is_holomorphic);
}

}  // namespace

Scene resolve_stretch(Scene scene, Isa isa, const Control& control) {
  if (!scene.view.stretch.is_automatic) return scene;
  scene.view.stretch = {};
  if (is_conformal(scene.fractal)) return scene;
  const Stretch skew = measure_skew(probe_scene(scene), isa, control);
  if (skew.factor == kMaxStretch) {
    control.warn(
        fmt::format("--stretch auto stops at the limit of {}, so streaks may remain", kMaxStretch));
  }
  scene.view.stretch = rounded(skew.factor, skew.angle - scene.view.rotate);
  return scene;
}

}  // namespace esc
