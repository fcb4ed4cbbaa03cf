// How points leave a sweep of the general kernel. Beside the ways of retire.hpp there are two more:
// - A point whose dz has grown large no longer gains anything from a reference, and goes on with
//   direct steps. So does one whose reference ends, and is near no critical point.
// - A point whose estimated error would show is lost, and left to the caller.
#pragma once

#include "kernel/generic/functions.hpp"
#include "kernel/generic/general_points.hpp"
#include "kernel/generic/reference_point.hpp"
#include "kernel/generic/tracking.hpp"

namespace esc::ESCAPADE_ISA {

/// log2 of the least dz, relative to z, with which a point that is out of reach goes on directly.
constexpr double kLeastDirectExponent = -16;

/// The tests at one row of a reference orbit, or after `k` direct steps.
class Retirement {
 public:
  /// Within a leaf a point rebases only when it must; at a node's end, whenever that makes dz
  /// smaller by the sweep's gain.
  Retirement(GeneralSweep& s, int k, bool at_node_end)
      : s_(s),
        z_(s.reference(k)),
        offset_(z_),
        k_(k),
        step_(s.step_at(k)),
        at_node_end_(at_node_end),
        is_last_(at_node_end && (s.orbit == nullptr || (k == s.orbit->last && !s.orbit->goes_on))),
        details_(s.orbit != nullptr ? s.details(k) : nullptr),
        critical_orbit_(s.formula_at(k)),
        direct_orbit_(s.job.orbit_count + critical_orbit_),
        test_exponent_(s.job.bailout > kLargestModulus ? 600 : 0) {
    const double bailout =
        (s.job.bailout < __DBL_MAX__ ? s.job.bailout : __DBL_MAX__) * power_of_two(-test_exponent_);
    limit_ = bailout * bailout;
    const double outer =
        test_exponent_ > 0 ? kLargestModulus * power_of_two(-test_exponent_) : bailout;
    outer_limit_ = outer * outer * kNearLimit;
    if (!s.layout.is_checked) return;
    critical_orbit_ = details_ != nullptr ? details_->critical_orbit : -1;
    if (critical_orbit_ >= 0)
      offset_ = join(broadcast(details_->offset_x), broadcast(details_->offset_y));
    if (s.orbit != nullptr) reach_ = s.row(k)[kRowReach];
  }

  /// Deals with those of `alive` that leave, in the batch at `at`, and returns the others.
  ESCAPADE_INLINE unsigned operator()(const PointSet& points, int at, unsigned alive) const {
    const Wide dz = points.get(0, at);
    const Wide z = z_ + dz;
    const Doubles size = norm(in_units(z, Doubles(test_exponent_)));
    if (s_.layout.is_checked && s_.job.legs == nullptr) alive &= ~drop_lost(points, at, alive, z);
    const unsigned outer = ~bits(size <= Doubles(outer_limit_)) & alive;
    if (outer != 0) alive &= ~record_escapes(points, at, outer, size);
    const Doubles count = load(points.scalar(kBaseCount, at)) + Doubles(step_);
    alive &= bits(count < Doubles(static_cast<double>(s_.job.max_iter)));
    // The cycle may be a fixed point, which they have yet to converge to.
    if (is_last_ && s_.orbit != nullptr && s_.drops_cycles() && s_.job.converge == 0)
      alive &= ~drop_attracted(points, at, alive);

    unsigned rebasing = 0;
    if (critical_orbit_ >= 0) {
      const Wide offset = s_.layout.is_checked ? offset_ + dz : z;
      const Doubles least = norm(offset_.m) * Doubles(s_.layout.glitch_ratio);
      rebasing = is_last_ ? alive : bits(norm(in_units(offset, offset_.e)) < least);
      if (at_node_end_)
        rebasing |= bits(is_smaller(Wide{offset.m * Doubles(s_.rebasing_gain), offset.e}, dz));
      rebasing &= alive;
      if (s_.layout.is_checked) rebasing &= bits(normalise(offset).e < Doubles(reach_));
      if (rebasing != 0) leave(points, at, rebasing, offset, critical_orbit_);
      alive &= ~rebasing;
    }
    if (!s_.layout.is_checked) return alive;
    const unsigned out_of_reach = alive & bits(Doubles(reach_) <= dz.e);
    // Only a singularity has so short a reach. Beside it the formula itself may cancel unnoticed,
    // as (1 - cos z) / z does.
    const Doubles least_scale(s_.job.steps_directly_near_zero ? kZeroExponent : 0);
    const unsigned lost =
        out_of_reach & bits(dz.e < max(z.e, least_scale) + Doubles(kLeastDirectExponent));
    s_.give_count(points, at, lost, kLost);
    alive &= ~lost;
    const unsigned far = is_last_ ? alive : alive & out_of_reach;
    const unsigned flat = (s_.orbit == nullptr ? alive : far) & near_asymptote(z);
    if (flat != 0) join_asymptote(points, at, flat, z);
    if ((far & ~flat) != 0) go_direct(points, at, far & ~flat, z);
    return alive & ~far & ~flat;
  }

 private:
  ESCAPADE_INLINE static unsigned finite_lanes(Complexes a) {
    return bits(abs(a.x) + abs(a.y) < Doubles(kInfinity));
  }
  /// Unlike `narrow`, it overflows.
  ESCAPADE_INLINE static Complexes to_doubles(Wide a) {
    return in_units(a, Doubles(2.0)) * Doubles(4.0);
  }

  [[nodiscard]] ESCAPADE_INLINE unsigned drop_lost(const PointSet& points, int at, unsigned alive,
                                                   Wide z) const {
    const Wide error = points.get(s_.error_number(), at);
    const auto exceeds = [&](Wide value, double share) {
      return bits(is_smaller(Wide{value.m * Doubles(share), value.e}, error));
    };
    unsigned lost =
        exceeds(points.get(s_.number_of(1), at), s_.job.loss_ratio) & exceeds(z, kHarmlessError);
    // In a direct step, an overflow is an escape, as it is in a shallow view.
    const unsigned finite = finite_lanes(z.m);
    lost = s_.orbit == nullptr ? lost & finite : lost | ~finite;
    s_.give_count(points, at, lost & alive, kLost);
    return lost & alive;
  }

  [[nodiscard]] unsigned drop_attracted(const PointSet& points, int at, unsigned alive) const {
    const Doubles dc_limit(power_of_two(s_.orbit->dc_basin - s_.dc_exponent));
    alive &= bits(magnitude(points.scalar_pair(kRawDc, at)) < dc_limit);
    for (int level = 0; level < (s_.layout.uses_previous ? 2 : 1); ++level)
      alive &= bits(points.exponent(level, at) < Doubles(s_.orbit->basin));
    s_.give_count(points, at, alive, kInterior);
    return alive;
  }

  ESCAPADE_INLINE void leave(const PointSet& points, int at, unsigned lanes, Wide dz,
                             int orbit) const {
    const int first = s_.leaving.size;
    PointSet& to = s_.leaving;
    to.push(points, at, lanes);
    put(0, first, normalise(dz), lanes);
    store_at(to.scalar(kBaseCount, first), load(to.scalar(kBaseCount, first)) + Doubles(step_));
    store_at(to.scalar(kNextOrbit, first), Doubles(static_cast<double>(orbit)));
  }

  /// Changes a number of the points that have just left.
  ESCAPADE_INLINE void put(int number, int first, Wide value, unsigned lanes) const {
    compress_store(s_.leaving.column(3 * number, first), value.m.x, lanes);
    compress_store(s_.leaving.column(3 * number + 1, first), value.m.y, lanes);
    compress_store(s_.leaving.column(3 * number + 2, first), value.e, lanes);
  }

  [[nodiscard]] ESCAPADE_INLINE unsigned near_asymptote(Wide z) const {
    const Asymptote& side = s_.job.asymptote;
    if (side.orbit < 0) return 0;
    const Complexes value = narrow(z);
    return bits(Doubles(0.0) <
                value.x * Doubles(side.x) + value.y * Doubles(side.y) + Doubles(side.offset));
  }

  /// As `leave`, where the new dz has been rounded from a sum.
  ESCAPADE_INLINE void leave_rounded(const PointSet& points, int at, unsigned lanes, Wide dz,
                                     int orbit) const {
    const int first = s_.leaving.size;
    leave(points, at, lanes, dz, orbit);
    const Doubles rounding = dz.e + Doubles(exponent_of(kRoundingError));
    put(s_.error_number(), first, add_error(points.get(s_.error_number(), at), rounding), lanes);
  }

  [[gnu::noinline]] void join_asymptote(const PointSet& points, int at, unsigned lanes,
                                        Wide z) const {
    const Asymptote& side = s_.job.asymptote;
    leave_rounded(points, at, lanes,
                  z + widen(Complexes{Doubles(-side.start_x), Doubles(-side.start_y)}), side.orbit);
  }

  [[gnu::noinline]] void go_direct(const PointSet& points, int at, unsigned lanes, Wide z) const {
    if (s_.orbit == nullptr) return leave(points, at, lanes, z, direct_orbit_);
    const int first = s_.leaving.size;
    leave_rounded(points, at, lanes, z, direct_orbit_);
    if (s_.layout.uses_previous)
      put(1, first, normalise(s_.reference(k_ - 1) + points.get(1, at)), lanes);
  }

  /// Where the reference grazes the bailout circle, Z + dz rounds away the answer; see retire.hpp.
  [[nodiscard]] unsigned beyond_bailout(Wide dz, Doubles size) const {
    if (details_ == nullptr || !details_->grazes) return ~bits(size <= Doubles(limit_));
    const Complexes sum = narrow(z_) + narrow(z_ + dz);
    const Doubles excess =
        in_units(broadcast(details_->excess), dz.e) + sum.x * dz.m.x + sum.y * dz.m.y;
    return ~bits(excess <= Doubles(0.0));
  }

  [[nodiscard]] ESCAPADE_INLINE Complexes z_before(const PointSet& points, int at) const {
    return to_doubles(s_.reference(k_ - 1) + points.get(1, at));
  }

  /// Far out, a step leaves the slope of ln ln |z| nearly as it was. So where z or a tangent has
  /// overflowed, the step before serves. A tangent outgrows z, and may have overflowed even then:
  /// that z was among the outer ones too, and what was recorded for it stays.
  ESCAPADE_INLINE void record_derivatives(const PointSet& points, int at, unsigned lanes) const {
    const auto value = [&](int vector, int level) {
      if (vector > 0) return to_doubles(points.get(s_.number_of(vector) + level, at));
      return level == 0 ? to_doubles(z_ + points.get(0, at)) : z_before(points, at);
    };
    const auto sound_lanes = [&](int level) {
      unsigned sound = kAllLanes<Doubles>;
      for (int vector = 0; vector <= s_.layout.tangents; ++vector)
        sound &= finite_lanes(value(vector, level) * Doubles(0x1p24));
      return sound;
    };
    const unsigned earlier = s_.layout.levels == 2 ? lanes & ~sound_lanes(0) : 0;
    if (earlier != 0 && test_exponent_ > 0) {
      const unsigned was_outer = bits(Doubles(2 * kLargestModulus) < magnitude(value(0, 1)));
      lanes &= ~(earlier & was_outer & ~sound_lanes(1));
    }
    for (int vector = 0; vector <= s_.layout.tangents; ++vector) {
      Complexes chosen = value(vector, 0);
      if (earlier != 0) chosen = select(mask_of(earlier), value(vector, 1), chosen);
      for_each_lane(lanes, [&](int lane) {
        record_derivative(s_.job.out, s_.point_at(points, at + lane), vector,
                          {lane_of(chosen.x, lane), lane_of(chosen.y, lane)});
      });
    }
  }

  /// Of the outer lanes, records and returns those that are beyond the bailout circle.
  [[gnu::noinline]] unsigned record_escapes(const PointSet& points, int at, unsigned lanes,
                                            Doubles size) const {
    const GeneralJob& job = s_.job;
    const Wide dz = points.get(0, at);
    const unsigned escaped = lanes & beyond_bailout(dz, size);
    if (job.legs != nullptr) return escaped;
    const Doubles count = load(points.scalar(kBaseCount, at)) + Doubles(step_);
    if (job.derivative) record_derivatives(points, at, lanes);
    lanes = escaped & bits(count <= Doubles(static_cast<double>(job.max_iter)));
    int places[kWidth]{};
    for_each_lane(lanes, [&](int lane) { places[lane] = s_.point_at(points, at + lane); });
    const auto scatter = [&]<class T>(T* to, Doubles values) {
      double each[kWidth];
      store_at(each, values);
      for_each_lane(lanes, [&](int lane) { to[places[lane]] = static_cast<T>(each[lane]); });
    };
    const auto norm_of = [&](Complexes z) { return job.root_norms ? sqrt(modulus(z)) : norm(z); };

    const Complexes z = to_doubles(z_ + dz);
    scatter(job.out.count, count);
    scatter(job.out.norm, norm_of(z));
    if (s_.layout.levels == 2) scatter(job.out.norm_before, norm_of(z_before(points, at)));
    if (job.statistic != Statistic::none) {
      const Complexes last =
          update_statistic_safely(job.statistic, points.scalar_pair(kStatisticNow, at), z);
      scatter(job.out.statistic, last.x);
      scatter(job.out.statistic_before, last.y);
    }
    return escaped;
  }

  GeneralSweep& s_;
  Wide z_, offset_;
  int k_;
  double step_;
  bool at_node_end_, is_last_;
  const RowDetails* details_;
  int critical_orbit_, direct_orbit_;
  double test_exponent_;  ///< brings the square of any finite z within range
  double limit_ = 0;
  double outer_limit_ = 0;  ///< beyond it, z is near the bailout or a step from overflow
  double reach_ = -kZeroExponent;
};

/// Tests the working points from `first` on, at a node's end.
inline void retire_at_node_end(GeneralSweep& s, int k, int first) {
  const Retirement retire(s, k, true);
  const PointSet work = s.work;
  PointSet kept = work.first(first);
  for (int at = first; at < work.size; at += kWidth)
    kept.keep(at, retire(work, at, first_lanes<Doubles>(work.size - at)));
  s.work.size = kept.size;
}

}  // namespace esc::ESCAPADE_ISA
