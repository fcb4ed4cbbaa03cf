// Iteration skipping, by bivariate linear approximation (Zhuoran's method, as described in Claude
// Heiland-Allen's "Deep zoom theory and practice (again)", 2022).
//
// A sample's difference from the reference orbit Z takes the step
//
//     dz' = J·dz + (terms in dz² and above) + dc,        J = the Jacobian at Z.
//
// For z^p + c the higher terms are about (p-1)·|dz|/|Z| of the first. So while
// |dz| < ε·|Z|/(p-1), the step is linear to within ε, the tolerance. Linear steps compose, and a
// run of them is one map dz_end = a·w + b·dc, where w is what the run begins with. A further step
// makes a' = J·a and b' = J·b + 1.
//
// A run is valid if each of its steps is. A step that needs |dz| < r therefore limits the run to
// |w| < r/2|a| and |dc| < r/2|b|, and the run keeps the least of these. Two more limits apply: dz
// must not cross a fold, and must not carry the sample across the bailout circle.
//
// The steps where Z dips towards 0 have the smallest r. So here runs begin at such dips, and the
// kernel takes a run's first step exactly: w = f(Z + dz) - f(Z). A sample can then skip from dip to
// dip long after a table of fixed, power-of-two runs would have failed it.
#include "deep/skip_tree.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "deep/jacobian.hpp"

namespace esc {
namespace {

/// A step with a fold stretches some directions far more than others, errors included.
constexpr double kFoldingMargin = 12;
constexpr double kUnlimited = -kLogOfZero;
constexpr int kDeepestLopsidedNode = 64;

/// A run of steps: dz at its end is a·w + b·dc, while w and dc are below 2^their limits.
struct LinearRun {
  WideMatrix a = kIdentity, b = kIdentity;
  double w_limit = kUnlimited, dc_limit = kUnlimited;

  /// Demands that dz at the end be below 2^limit.
  void bound(double limit) {
    w_limit = std::min(w_limit, limit - a.exponent - 1);
    dc_limit = std::min(dc_limit, limit - b.exponent - 1);
  }
};

class TreeBuilder {
 public:
  TreeBuilder(const ReferenceOrbit& orbit, const Expression& step, double bailout, double tolerance,
              const Control& control)
      : orbit_(orbit),
        jacobian_(step, orbit.c),
        power_(step.power()),
        folds_(step.root().has_fold),
        bailout_(bailout),
        control_(control),
        tolerance_(tolerance - (folds_ ? kFoldingMargin : 0) - std::ceil(std::log2(power_ - 1))),
        heights_(orbit.points.size()) {
    for (std::int32_t k = 0; k <= orbit.last(); ++k) heights_[k] = height_of(orbit.at(k));
  }

  std::vector<SkipNode> build() && {
    if (orbit_.last() > 0) add(0, orbit_.last(), 0);
    return std::move(nodes_);
  }

 private:
  /// log2 |z|² in 256ths, roughly but monotonically.
  static std::int32_t height_of(WidePoint z) {
    const std::int64_t e = std::max<std::int64_t>(z.exponent(), -(1 << 21));
    const double x = z.x.in_units(e);
    const double y = z.y.in_units(e);
    return static_cast<std::int32_t>(512 * e + (std::bit_cast<std::int64_t>(x * x + y * y) >> 44) -
                                     1023 * 256);
  }

  [[nodiscard]] std::int32_t least_height(std::int32_t from, std::int32_t to) const {
    std::int32_t least = INT32_MAX;
    for (std::int32_t k = from; k < to; ++k) least = std::min(least, heights_[k]);
    return least;
  }

  /// The deepest dip of the middle half, unless one further out is clearly deeper.
  [[nodiscard]] std::int32_t choose_split(std::int32_t begin, std::int32_t end, int depth) const {
    const std::int32_t from = begin + (end - begin) / 4;
    const std::int32_t to = end - (end - begin) / 4;
    const std::int32_t middle = least_height(from, to);
    const std::int32_t outer = std::min(least_height(begin + 1, from), least_height(to, end));
    const bool lopsided = depth < kDeepestLopsidedNode && outer < middle - 3 * 256;
    const auto found = std::find(heights_.begin() + (lopsided ? begin + 1 : from), heights_.end(),
                                 lopsided ? outer : middle);
    return static_cast<std::int32_t>(found - heights_.begin());
  }

  /// log2 of the largest dz for which step k is linear, and no sample escapes at it.
  [[nodiscard]] double linear_limit(std::int32_t k, WidePoint z) const {
    double limit = static_cast<double>(z.exponent()) + tolerance_;
    if (folds_) {
      const std::int64_t to_axis = std::min(z.x.exponent, z.y.exponent);
      limit = std::min(limit, static_cast<double>(to_axis) - 3);
    }
    const OrbitPoint point = orbit_.points[k];
    const double excess = point.x * point.x + point.y * point.y - bailout_ * bailout_;
    if (excess < -0x1p-16 * bailout_ * bailout_) return limit;
    const FinePoint* fine = orbit_.fine_point(k);
    const FloatExp room =
        fine != nullptr
            ? FloatExp(-fine->excess.mantissa, static_cast<std::int64_t>(fine->excess.exponent))
            : FloatExp(-excess);
    return room.mantissa > 0 ? std::min(limit, static_cast<double>((room / bailout_).exponent) - 5)
                             : kLogOfZero;
  }

  [[nodiscard]] LinearRun leaf(std::int32_t begin, std::int32_t end) {
    LinearRun run;
    for (std::int32_t k = begin + 1; k < end; ++k) {
      const WidePoint z = orbit_.at(k);
      const WideMatrix step = jacobian_.at(z);
      run.bound(linear_limit(k, z));
      run.a = step * run.a;
      run.b = step * run.b + kIdentity;
    }
    return run;
  }

  [[nodiscard]] LinearRun join(LinearRun left, std::int32_t split, const LinearRun& right) {
    const WidePoint z = orbit_.at(split);
    const WideMatrix step = jacobian_.at(z);
    left.bound(std::min(linear_limit(split, z), right.w_limit - step.exponent - 1));
    const WideMatrix onward = right.a * step;
    return {onward * left.a, onward * left.b + right.b, left.w_limit,
            std::min(left.dc_limit, right.dc_limit)};
  }

  LinearRun add(std::int32_t begin, std::int32_t end, int depth) {
    std::int32_t left = -1;
    std::int32_t right = -1;
    LinearRun run;
    if (end - begin <= kLongestLeaf) {
      control_.check();
      run = leaf(begin, end);
    } else {
      const std::int32_t split = choose_split(begin, end, depth);
      const LinearRun first = add(begin, split, depth + 1);
      left = static_cast<std::int32_t>(nodes_.size()) - 1;
      const LinearRun second = add(split, end, depth + 1);
      right = static_cast<std::int32_t>(nodes_.size()) - 1;
      run = join(first, split, second);
    }
    // w is about the first step's derivative times dz, plus dz to the power.
    const double slope = jacobian_.at(orbit_.at(begin)).exponent;
    const auto dz_limit = [&](double w_limit) {
      return std::floor(std::min(w_limit - slope - 1, w_limit / power_ - 1));
    };
    nodes_.push_back({run.a, run.b, dz_limit(run.w_limit), run.dc_limit,
                      dz_limit(run.w_limit - kStrictMargin), begin, end, left, right});
    return run;
  }

  const ReferenceOrbit& orbit_;
  Jacobian jacobian_;
  int power_;
  bool folds_;
  double bailout_;
  const Control& control_;
  double tolerance_;
  std::vector<std::int32_t> heights_;
  std::vector<SkipNode> nodes_;
};

}  // namespace

std::vector<SkipNode> build_skip_tree(const ReferenceOrbit& orbit, const Expression& step,
                                      double bailout, double tolerance, const Control& control) {
  return TreeBuilder(orbit, step, bailout, tolerance, control).build();
}

}  // namespace esc
