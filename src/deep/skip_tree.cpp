// A step is linear while dz is small beside Z, so the steps where Z dips towards 0 are the first to
// fail. Nodes therefore begin at dips, and the kernel takes a node's first step exactly.
#include "deep/skip_tree.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace esc {
namespace {

/// The Burning Ship stretches some directions far more than others, errors included.
constexpr double kFoldingMargin = 12;
constexpr double kUnlimited = -kNoSize;
constexpr int kDeepestLopsidedNode = 64;

/// A run of steps: dz at its end is a·w + b·dc, while w and dc are below 2^their limits.
struct Stretch {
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
  TreeBuilder(const ReferenceOrbit& orbit, Polynomial polynomial, double bailout, double tolerance,
              const Control& control)
      : orbit_(orbit),
        polynomial_(polynomial),
        bailout_(bailout),
        control_(control),
        tolerance_(tolerance - (polynomial.family == Family::burning_ship ? kFoldingMargin : 0) -
                   std::ceil(std::log2(polynomial.power - 1))),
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
    if (polynomial_.family == Family::burning_ship) {
      limit = std::min(limit, static_cast<double>(std::min(z.x.exponent, z.y.exponent)) -
                                  3);  // no crossing of a fold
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
                             : kNoSize;
  }

  [[nodiscard]] Stretch leaf(std::int32_t begin, std::int32_t end) const {
    Stretch stretch;
    for (std::int32_t k = begin + 1; k < end; ++k) {
      const WidePoint z = orbit_.at(k);
      const WideMatrix step = jacobian(polynomial_, z);
      stretch.bound(linear_limit(k, z));
      stretch.a = step * stretch.a;
      stretch.b = step * stretch.b + kIdentity;
    }
    return stretch;
  }

  [[nodiscard]] Stretch join(Stretch left, std::int32_t split, const Stretch& right) const {
    const WidePoint z = orbit_.at(split);
    const WideMatrix step = jacobian(polynomial_, z);
    left.bound(std::min(linear_limit(split, z), right.w_limit - step.exponent - 1));
    const WideMatrix onward = right.a * step;
    return {onward * left.a, onward * left.b + right.b, left.w_limit,
            std::min(left.dc_limit, right.dc_limit)};
  }

  Stretch add(std::int32_t begin, std::int32_t end, int depth) {
    std::int32_t left = -1;
    std::int32_t right = -1;
    Stretch stretch;
    if (end - begin <= kLongestLeaf) {
      control_.check();
      stretch = leaf(begin, end);
    } else {
      const std::int32_t split = choose_split(begin, end, depth);
      const Stretch first = add(begin, split, depth + 1);
      left = static_cast<std::int32_t>(nodes_.size()) - 1;
      const Stretch second = add(split, end, depth + 1);
      right = static_cast<std::int32_t>(nodes_.size()) - 1;
      stretch = join(first, split, second);
    }
    // w is about the first step's derivative times dz, plus dz to the power.
    const double slope = jacobian(polynomial_, orbit_.at(begin)).exponent;
    const double dz_limit =
        std::floor(std::min(stretch.w_limit - slope - 1, stretch.w_limit / polynomial_.power - 1));
    nodes_.push_back({stretch.a, stretch.b, dz_limit, stretch.dc_limit, begin, end, left, right});
    return stretch;
  }

  const ReferenceOrbit& orbit_;
  Polynomial polynomial_;
  double bailout_;
  const Control& control_;
  double tolerance_;
  std::vector<std::int32_t> heights_;
  std::vector<SkipNode> nodes_;
};

}  // namespace

std::vector<SkipNode> build_skip_tree(const ReferenceOrbit& orbit, Polynomial polynomial,
                                      double bailout, double tolerance, const Control& control) {
  return TreeBuilder(orbit, polynomial, bailout, tolerance, control).build();
}

}  // namespace esc
