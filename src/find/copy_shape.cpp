// The copy is drawn on a small grid, which the derivative B of a period by c has skewed alike.
//
// Only the first step of a period, g, meets a z so small that it bends the copy's orbits. The rest
// are mostly linear for them, with the derivative A. A whole period is then the one step
//
//     z' = A·g(z) + B·dc
//
// and the drawing takes no longer for a long period than for a short one. That fails for a large
// copy, and where a fold of the orbit passes through it, as on the real axis. There the copy may be
// several times taller than B says, and the renderer draws it.
#include "find/copy_shape.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "base/big_float.hpp"
#include "formula/tape.hpp"
#include "sample/prepare.hpp"

namespace esc {
namespace {

using Complex = std::complex<double>;

/// Even, so that no row lies on the real axis, along which all copies are joined.
constexpr int kFineSide = 128, kCoarseSide = 48;
static_assert(kFineSide * kFineSide <= kMaxPoints);
/// The renderer can't skip steps along a fold, so it gets the coarse grid for a period above this.
constexpr std::int64_t kLongPeriod = 128;
/// Points that stay for this many periods belong to the copy, or lie close beside it.
constexpr std::int64_t kPeriods = 16;
/// A whole orbit takes the other periods to get from the copy's edge to the bailout.
constexpr std::int64_t kPeriodsNearCopy = 10;

/// The cells that stay and are joined to the grid's middle. Empty if they reach its edge.
std::vector<int> middle_component(const std::vector<bool>& stays, int side) {
  std::vector<bool> seen(stays.size());
  std::vector<int> cells{side / 2 * (side + 1)};
  for (std::size_t k = 0; k < cells.size(); ++k) {
    const int row = cells[k] / side;
    const int column = cells[k] % side;
    if (std::min(row, column) == 0 || std::max(row, column) == side - 1) return {};
    for (int neighbour = 0; neighbour < 9; ++neighbour) {
      const int cell = cells[k] + (neighbour / 3 - 1) * side + neighbour % 3 - 1;
      if (stays[cell] && !seen[cell]) cells.push_back(cell);
      seen[cell] = true;
    }
  }
  return cells;
}

std::vector<bool> draw_by_periods(const CriticalMap& map, const Nucleus& nucleus,
                                  const std::vector<Complex>& points) {
  const Expression& first = map.steps.front();
  Tape<WideComplex> g(first.graph, {{kZ, first.result}}, {}, {});
  const double bailout = nucleus.size.log2() + mean_stretch(nucleus.by_c) + 8;
  std::vector<bool> stays;
  for (const Complex point : points) {
    const WidePoint constant =
        nucleus.by_c * WidePoint{nucleus.size * point.real(), nucleus.size * point.imag()};
    WidePoint z = constant;
    std::int64_t n = 1;
    for (; n < kPeriodsNearCopy && static_cast<double>(z.exponent()) < bailout; ++n) {
      g[kZ] = WideComplex(z);
      g.run();
      z = nucleus.by_z * WidePoint{{g[kZ].x, g[kZ].exponent}, {g[kZ].y, g[kZ].exponent}};
      z = {z.x + constant.x, z.y + constant.y};
    }
    stays.push_back(n == kPeriodsNearCopy);
  }
  return stays;
}

/// Draws the copy by every step of its orbits.
class Drawing {
 public:
  /// The copy is `narrowing` times thinner than its size in one direction.
  Drawing(const Nucleus& nucleus, double narrowing, Scene scene, const Control& control)
      : size_(nucleus.size), narrowing_(narrowing), control_(control) {
    scene.view = {
        .center = nucleus.c, .span = to_decimal(size_ / narrowing), .zoom = {}, .bounds = {}};
    scene.image = {.width = kFineSide, .height = kFineSide};
    scene.color = {};
    scene.fractal.bailout.reset();
    scene.fractal.max_iter = kPeriods * nucleus.period;
    scene.precision = Precision::automatic;
    scene.shortcuts = true;
    // The reference orbit closes long before the limit, which it would report as its total.
    Control open_ended = control;
    open_ended.on_progress = [&](const Progress& progress) {
      control.report({"measuring the minibrot", progress.unit, progress.done, 0});
    };
    evaluator_ = prepare_evaluator(scene, Isa::automatic, open_ended);
  }

  [[nodiscard]] std::vector<bool> draw(const std::vector<Complex>& points) const {
    Points grid;
    grid.size = static_cast<int>(points.size());
    grid.exponent = size_.exponent;
    grid.pixel = grid.spacing = size_.mantissa / narrowing_ / kFineSide;
    for (int k = 0; k < grid.size; ++k) {
      grid.x[k] = points[k].real() * size_.mantissa;
      grid.y[k] = points[k].imag() * size_.mantissa;
    }
    EscapeBuffer counts;
    evaluator_->evaluate(grid, counts, control_);
    std::vector<bool> stays(points.size());
    for (int k = 0; k < grid.size; ++k) stays[k] = counts.count[k] < 0;
    return stays;
  }

 private:
  FloatExp size_;
  double narrowing_;
  const Control& control_;
  std::shared_ptr<const Evaluator> evaluator_;
};

}  // namespace

std::vector<Complex> points_of_copy(const CriticalMap& map, const Nucleus& nucleus,
                                    const Scene& scene, const Control& control) {
  const WideMatrix back = inverse(nucleus.by_c);
  const double stretch = std::exp2(back.exponent - mean_stretch(back));
  const auto offset_of = [&](Complex c) {
    return stretch * Complex(back.xx * c.real() + back.xy * c.imag(),
                             back.yx * c.real() + back.yy * c.imag());
  };
  std::optional<Drawing> drawing;
  if (nucleus.first_return != nucleus.period ||
      nucleus.size.log2() + skew_of(nucleus.by_c) > nucleus.linear_radius)
    drawing.emplace(nucleus, stretch, scene, control);
  const int side = drawing && nucleus.period > kLongPeriod ? kCoarseSide : kFineSide;

  std::vector<Complex> points;
  for (const double reach : {3, 6, 12, 24}) {
    std::vector<Complex> grid;
    for (int row = 0; row < side; ++row) {
      for (int column = 0; column < side; ++column) {
        const Complex place(column + 0.5, row + 0.5);
        grid.push_back(offset_of(reach * (place * (2.0 / side) - Complex(1, 1))));
      }
    }
    const std::vector<bool> stays =
        drawing ? drawing->draw(grid) : draw_by_periods(map, nucleus, grid);
    const std::vector<int> cells = middle_component(stays, side);
    if (cells.size() < 2) continue;
    for (const int cell : cells) {
      points.push_back(grid[cell]);
      if (side == kFineSide) continue;
      // Thin masts slip between the points of a coarse grid, so it gets a margin.
      for (const int step : {-side, -1, 1, side}) points.push_back(grid[cell + step]);
    }
    return points;
  }
  // It is joined to a much larger part of the set, so its disc must do.
  for (int k = 0; k < 64; ++k) points.push_back(offset_of(std::polar(2.0, 0.1 * k)));
  return points;
}

}  // namespace esc
