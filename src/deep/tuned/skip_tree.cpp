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
#include "deep/tuned/skip_tree.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <utility>

#include "base/parallel.hpp"
#include "deep/jacobian.hpp"

namespace esc {
namespace {

/// A step with a fold stretches some directions far more than others, errors included.
constexpr double kFoldingMargin = 12;
constexpr int kDeepestLopsidedNode = 64;
/// The halves of a longer node are built at the same time.
constexpr std::int32_t kLongestTask = 1 << 14;

/// How near to 0 each value is: log2 |z|² in 256ths, roughly but monotonically.
class Heights {
 public:
  Heights(const OrbitPiece& orbit, std::int32_t last) : heights_(last + 1) {
    for (std::int32_t k = 0; k <= last; ++k) heights_[k] = height_of(orbit.at(k));
  }

  /// The deepest dip from `from` to before `to`, unless one from `begin` to before `end` is clearly
  /// deeper.
  [[nodiscard]] std::int32_t deepest_dip(std::int32_t begin, std::int32_t from, std::int32_t to,
                                         std::int32_t end) const {
    const std::int32_t inner = least(from, to);
    const std::int32_t outer = std::min(least(begin, from), least(to, end));
    const bool lopsided = outer < inner - 3 * 256;
    const auto found = std::find(heights_.begin() + (lopsided ? begin : from), heights_.end(),
                                 lopsided ? outer : inner);
    return static_cast<std::int32_t>(found - heights_.begin());
  }

 private:
  static std::int32_t height_of(WidePoint z) {
    const std::int64_t e = std::max<std::int64_t>(z.exponent(), -(1 << 21));
    const double x = z.x.in_units(e);
    const double y = z.y.in_units(e);
    return static_cast<std::int32_t>(512 * e + (std::bit_cast<std::int64_t>(x * x + y * y) >> 44) -
                                     1023 * 256);
  }

  [[nodiscard]] std::int32_t least(std::int32_t from, std::int32_t to) const {
    std::int32_t least = INT32_MAX;
    for (std::int32_t k = from; k < to; ++k) least = std::min(least, heights_[k]);
    return least;
  }

  std::vector<std::int32_t> heights_;
};

/// Makes runs from an orbit's steps. For one thread at a time.
class Linearizer {
 public:
  Linearizer(const OrbitPiece& orbit, const SkipRules& rules)
      : orbit_(orbit),
        jacobian_(rules.dynamics, rules.c),
        power_(rules.dynamics.tuned_step().power()),
        folds_(rules.dynamics.tuned_step().root().has_fold),
        bailout_(rules.bailout),
        tolerance_(rules.tolerance - (folds_ ? kFoldingMargin : 0) -
                   std::ceil(std::log2(power_ - 1))) {}

  [[nodiscard]] SkipRun steps(std::int32_t begin, std::int32_t end) {
    SkipRun run;
    for (std::int32_t k = begin + 1; k < end; ++k) {
      const WidePoint z = orbit_.at(k);
      const WideMatrix step = jacobian_.at(z);
      bound(run, linear_limit(k, z));
      run.a = step * run.a;
      run.b = step * run.b + kIdentity;
    }
    return run;
  }

  [[nodiscard]] SkipRun join(SkipRun left, std::int32_t split, const SkipRun& right) {
    const WidePoint z = orbit_.at(split);
    const WideMatrix step = jacobian_.at(z);
    bound(left, std::min(linear_limit(split, z), right.w_limit - step.exponent - 1));
    const WideMatrix onward = right.a * step;
    return {onward * left.a, onward * left.b + right.b, left.w_limit,
            std::min(left.dc_limit, right.dc_limit)};
  }

  /// As a leaf.
  [[nodiscard]] SkipNode node(const SkipRun& run, std::int32_t begin, std::int32_t end) {
    // w is about the first step's derivative times dz, plus dz to the power.
    const double slope = jacobian_.at(orbit_.at(begin)).exponent;
    const auto dz_limit = [&](double w_limit) {
      return std::floor(std::min(w_limit - slope - 1, w_limit / power_ - 1));
    };
    return {run.a,
            run.b,
            dz_limit(run.w_limit),
            run.dc_limit,
            dz_limit(run.w_limit - kStrictMargin),
            begin,
            end,
            -1,
            -1};
  }

 private:
  /// Demands that dz at the run's end be below 2^limit.
  static void bound(SkipRun& run, double limit) {
    run.w_limit = std::min(run.w_limit, limit - run.a.exponent - 1);
    run.dc_limit = std::min(run.dc_limit, limit - run.b.exponent - 1);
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
    const FloatExp room = fine != nullptr ? -to_float_exp(fine->excess) : FloatExp(-excess);
    return room.mantissa > 0 ? std::min(limit, static_cast<double>((room / bailout_).exponent) - 5)
                             : kLogOfZero;
  }

  const OrbitPiece& orbit_;
  Jacobian jacobian_;
  int power_;
  bool folds_;
  double bailout_;
  double tolerance_;
};

/// It first lays out the nodes, which is quick, and then works out their runs.
class TreeBuilder {
 public:
  /// Without `runs`, the leaves are made of the orbit's own steps.
  TreeBuilder(const OrbitPiece& orbit, std::int32_t last, std::span<const SkipRun> runs,
              const SkipRules& rules, const Control& control)
      : orbit_(orbit), runs_(runs), rules_(rules), control_(control) {
    if (last == 0) return;
    lay_out(Heights(orbit, last), 0, last, 0);
    Linearizer linearizer(orbit_, rules_);
    fill(linearizer, nodes_.back());
  }

  std::vector<SkipNode> take() && { return std::move(nodes_); }

 private:
  std::int32_t lay_out(const Heights& heights, std::int32_t begin, std::int32_t end, int depth) {
    SkipNode node{{}, {}, 0, 0, 0, begin, end, -1, -1};
    if (end - begin > (runs_.empty() ? kLongestLeaf : 1)) {
      const std::int32_t from = begin + std::max((end - begin) / 4, 1);
      const std::int32_t to = end - (end - begin) / 4;
      const std::int32_t split = depth < kDeepestLopsidedNode
                                     ? heights.deepest_dip(begin + 1, from, to, end)
                                     : heights.deepest_dip(from, from, to, to);
      node.left = lay_out(heights, begin, split, depth + 1);
      node.right = lay_out(heights, split, end, depth + 1);
    }
    nodes_.push_back(node);
    return static_cast<std::int32_t>(nodes_.size()) - 1;
  }

  [[nodiscard]] SkipRun leaf(Linearizer& linearizer, const SkipNode& node) const {
    control_.check();
    if (runs_.empty()) return linearizer.steps(node.begin, node.end);
    SkipRun run = runs_[node.begin];
    run.w_limit += rules_.tolerance - kStoredTolerance;
    run.dc_limit += rules_.tolerance - kStoredTolerance;
    return run;
  }

  SkipRun fill(Linearizer& linearizer, SkipNode& node) {
    const std::array children{node.left, node.right};
    std::array<SkipRun, 2> halves;
    if (node.left >= 0 && node.end - node.begin > kLongestTask) {
      for_each_index(2, [&](std::int64_t half) {
        Linearizer own(orbit_, rules_);
        halves.at(half) = fill(own, nodes_[children.at(half)]);
      });
    } else if (node.left >= 0) {
      halves = {fill(linearizer, nodes_[node.left]), fill(linearizer, nodes_[node.right])};
    }
    const SkipRun run = node.left < 0
                            ? leaf(linearizer, node)
                            : linearizer.join(halves[0], nodes_[node.left].end, halves[1]);
    node = linearizer.node(run, node.begin, node.end);
    node.left = children[0];
    node.right = children[1];
    return run;
  }

  const OrbitPiece& orbit_;
  std::span<const SkipRun> runs_;
  const SkipRules& rules_;
  const Control& control_;
  std::vector<SkipNode> nodes_;
};

}  // namespace

std::vector<SkipNode> build_skip_tree(const OrbitPiece& orbit, std::int32_t last,
                                      const SkipRules& rules, const Control& control) {
  return TreeBuilder(orbit, last, {}, rules, control).take();
}

std::vector<SkipNode> build_skip_tree(const OrbitPiece& joints, std::span<const SkipRun> runs,
                                      const SkipRules& rules, const Control& control) {
  return TreeBuilder(joints, static_cast<std::int32_t>(runs.size()), runs, rules, control).take();
}

std::vector<SkipRun> find_runs(const OrbitPiece& orbit, std::span<const std::int32_t> cuts,
                               const SkipRules& rules) {
  std::vector<SkipRun> runs(cuts.size() - 1);
  for_each_index(std::ssize(runs), [&](std::int64_t k) {
    runs[k] = Linearizer(orbit, rules).steps(cuts[k], cuts[k + 1]);
  });
  return runs;
}

std::vector<std::int32_t> choose_cuts(const OrbitPiece& orbit, std::int32_t longest) {
  const Heights heights(orbit, orbit.last());
  std::vector<std::int32_t> cuts{0};
  for (std::int32_t at = 0; at + longest <= orbit.last(); cuts.push_back(at))
    at = heights.deepest_dip(at + 1, at + longest / 2, at + longest + 1, at + longest + 1);
  return cuts;
}

}  // namespace esc
