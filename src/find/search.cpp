// Along the orbit of a point c, z_n divided by its derivative by c is the step that Newton's method
// would take towards a nucleus of period n, and so estimates the distance to one. Each n that
// brings that estimate to a new low is a candidate period, which deep/nucleus.cpp then confirms or
// rejects. Distances are as the screen shows them, with the view's stretch undone.
//
// With k steps in turn, an orbit repeats only if it is at 0 after a multiple of k steps. It may
// also be at 0 sooner, where the steps act alike: on the real axis, or along a short orbit that no
// fold happens to touch. Only there are the other n candidates too.
#include "find/search.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <string>
#include <vector>

#include "scene/frame.hpp"

namespace esc {
namespace {

constexpr std::int64_t kLongestPeriod = 1 << 27;
/// Without a limit in the scene, an orbit that has stopped nearing any nucleus is given this long.
constexpr std::int64_t kPatience = 1 << 20;
constexpr int kSeeds = 24, kSeedsInWiderView = 8;
constexpr int kTrialsPerSeed = 12;
constexpr std::int64_t kShortOrbit = 256;
/// The search gives up once it has both spent this much, in the units of cost_of_step, and had this
/// many failures. The first takes minutes.
constexpr double kMostWork = 0x1p29;
constexpr int kMostFailures = 16;

/// A count at which z may be 0, with log2 of the estimated distance to that nucleus and of the size
/// there.
struct Candidate {
  std::int64_t n;
  double distance, size;
};

WideMatrix undoing_stretch(const Frame& frame) {
  const auto [xx, xy, yx, yy] = frame.stretch;
  return normalise({yy, -xy, -yx, xx, 0});
}

class Search {
 public:
  Search(const CriticalMap& map, const Scene& scene, const Control& control)
      : map_(map),
        frame_(frame_of(scene)),
        metric_(undoing_stretch(frame_)),
        view_radius_(length(offset_at(static_cast<double>(frame_.width) / 2,
                                      static_cast<double>(frame_.height) / 2))),
        radius_(view_radius_),
        limit_(scene.fractal.max_iter),
        control_(control) {}

  Nucleus run() {
    std::vector<Candidate> around;
    if (auto nucleus = search_seeds(kSeeds, around)) return *nucleus;
    const std::string why = reason();
    std::optional<Nucleus> nucleus = search_outside(around);
    if (!nucleus) fail("found no minibrot; centre the view nearer to the set");
    if (!map_.is_holomorphic) {
      if (auto nearer = search_wider(std::min(distance_to(*nucleus), 0.0))) nucleus = nearer;
    }
    if (const double radii = distance_to(*nucleus) - view_radius_; radii > 0) {
      const std::string other =
          fmt::format("one at {} times its radius", to_decimal(FloatExp::exp2(radii), 2));
      control_.warn(fmt::format("found no minibrot in the view, and took {}: {}",
                                nucleus->first_return == 1 ? "the whole set" : other, why));
    }
    return *nucleus;
  }

 private:
  [[nodiscard]] WidePoint offset_at(double u, double v) const {
    return {{frame_.x(u, v), frame_.exponent}, {frame_.y(u, v), frame_.exponent}};
  }
  [[nodiscard]] double length(WidePoint offset) const { return (metric_ * offset).log2(); }

  /// From the view's centre.
  [[nodiscard]] double distance_to(const Nucleus& nucleus) const {
    const auto bits = static_cast<std::int64_t>(64 - std::min(view_radius_, 0.0));
    BigComplex offset(nucleus.c.re, nucleus.c.im, bits);
    offset.subtract(BigComplex(frame_.center.re, frame_.center.im, bits));
    return length(offset.value());
  }

  /// From the centre, then from a sunflower spiral of points outwards from it. `around` gets the
  /// centre's candidates that lie outside the view.
  std::optional<Nucleus> search_seeds(int seeds, std::vector<Candidate>& around) {
    for (int k = 0; k < seeds; ++k) {
      const auto half = static_cast<double>(std::min(frame_.width, frame_.height)) / 2;
      const std::complex<double> at = std::polar(half * std::sqrt(k / (seeds - 1.0)), 2.4 * k);
      const WidePoint offset = offset_at(at.real(), at.imag());
      const FloatExp pixel(frame_.pixel() / frame_.narrowing, frame_.exponent);
      const DecimalComplex seed{add_to_decimal(frame_.center.re, offset.x, pixel),
                                add_to_decimal(frame_.center.im, offset.y, pixel)};
      std::vector<Candidate> outside;
      if (auto nucleus = search_view(seed, outside)) return nucleus;
      count_failure();
      if (k == 0) around = outside;
      // Where the set is far off, the other seeds would find the same.
      if (k == 0 && !around.empty() && around.back().distance > radius_ + 4) break;
    }
    return std::nullopt;
  }

  /// Beyond a fold, the centre's orbit says nothing of where nuclei are. So this widens the view
  /// itself, ever faster, while its radius is below `bound`.
  std::optional<Nucleus> search_wider(double bound) {
    for (std::int64_t bits = 2; radius_ + static_cast<double>(bits) < bound - 1; bits += bits / 2) {
      frame_.exponent += bits;
      radius_ += static_cast<double>(bits);
      std::vector<Candidate> unused;
      if (auto nucleus = search_seeds(kSeedsInWiderView, unused)) return nucleus;
    }
    return std::nullopt;
  }

  /// Tries the periods whose nucleus seems to lie in the view, and lists those that seem ever
  /// nearer to it.
  std::optional<Nucleus> search_view(const DecimalComplex& seed, std::vector<Candidate>& outside) {
    const double resolution = std::min(radius_, 0.0) - 160;
    const BigComplex c(seed.re, seed.im, static_cast<std::int64_t>(-resolution));
    const bool meets_axis = length({{}, c.value().y}) < radius_ + 1;
    CriticalOrbit orbit(map_, c, resolution);
    // For counts that end a turn of the steps, and for the others.
    std::array<double, 2> nearest{-kLogOfZero, -kLogOfZero};
    std::int64_t last = std::min(limit_.value_or(kPatience), kLongestPeriod);
    for (std::int64_t n = 1, trials = 0; n <= last; ++n) {
      if (orbit.z().exponent() >= map_.escape_exponent) {
        has_escaped_ = true;
        return std::nullopt;
      }
      const bool ends_turn = n % std::ssize(map_.steps) == 0;
      double& record = nearest[ends_turn ? 0 : 1];
      const double distance =
          ends_turn || meets_axis || n < kShortOrbit ? length(orbit.miss()) : record;
      if (distance < record - 0.01) {
        if (!limit_ && distance < record - 0.5) last = std::clamp(16 * n, last, kLongestPeriod);
        record = distance;
        const Candidate candidate{n, distance, orbit.derivatives().size(map_)};
        if (distance > radius_) {
          outside.push_back(candidate);
        } else if (n > 1) {
          if (auto nucleus = refine(seed, candidate, radius_ + 1, radius_)) return nucleus;
          if (ends_turn && ++trials == kTrialsPerSeed) return std::nullopt;
        }
      }
      if (orbit.derivatives().by_z.exponent < -64) return std::nullopt;  // attracted
      if (++steps_ % 1024 == 0) {
        control_.check();
        control_.report({"looking for a period", "iterations", static_cast<double>(steps_), 0});
      }
      orbit.step();
    }
    cut_short_at_ = std::max(cut_short_at_, last);
    return std::nullopt;
  }

  std::optional<Nucleus> search_outside(const std::vector<Candidate>& around) {
    // Nearest first, and in widening strides: a run of periods is often all bulbs.
    for (std::size_t back = 0; back < around.size(); back += 1 + back / 8) {
      const Candidate& candidate = around[around.size() - 1 - back];
      const double reach = candidate.distance + 3;
      if (auto nucleus = refine(frame_.center, candidate, reach, reach)) return nucleus;
    }
    const double reach = std::max(radius_, 64.0);
    return refine(frame_.center, {1, 0, 0}, reach, reach);
  }

  std::optional<Nucleus> refine(const DecimalComplex& seed, const Candidate& candidate,
                                double reach, double within) {
    auto nucleus = find_nucleus(map_, {seed, candidate.n, candidate.size, reach, within, metric_},
                                steps_, control_);
    if (nucleus && !nucleus->is_bulb) return nucleus;
    ++(nucleus ? bulbs_ : misses_);
    count_failure();
    return std::nullopt;
  }

  void count_failure() {
    if (++failures_ >= kMostFailures &&
        static_cast<double>(steps_) * cost_of_step(-radius_ / 2) > kMostWork)
      fail("gave up looking for a minibrot after {} iterations: {}", steps_, reason());
  }

  /// Why the view has yielded nothing so far, and what to do about it.
  [[nodiscard]] std::string reason() const {
    if (cut_short_at_ > 0 && misses_ + bulbs_ < kTrialsPerSeed) {
      return fmt::format("no period up to {} has one there; {}", cut_short_at_,
                         cut_short_at_ < kLongestPeriod ? "raise --max-iter" : "zoom out");
    }
    if (bulbs_ > misses_) return "the lowest periods there are bulbs; zoom in on a filament";
    if (misses_ > 0) {
      return "Newton's method confirmed none of the periods that seemed to fit; zoom in on the "
             "middle of a symmetric shape";
    }
    return fmt::format("the view lies {} the set; move it to the edge",
                       has_escaped_ ? "outside" : "inside");
  }

  const CriticalMap& map_;
  Frame frame_;
  WideMatrix metric_;
  double view_radius_;
  double radius_;  ///< of what is being searched
  std::optional<std::int64_t> limit_;
  const Control& control_;

  std::int64_t steps_ = 0;
  int failures_ = 0;  ///< of seeds and of candidates
  int bulbs_ = 0, misses_ = 0;
  std::int64_t cut_short_at_ = 0;
  bool has_escaped_ = false;
};

}  // namespace

Nucleus search_for_nucleus(const CriticalMap& map, const Scene& scene, const Control& control) {
  return Search(map, scene, control).run();
}

}  // namespace esc
