// Runs the legs of a search for cycles (kernel/legs.hpp) in the general kernel.
//
// A deep minibrot's cycle can be told from its neighbours only where it passes a critical point.
// There a point's offset from it is known to all its digits, and a leg can start from that offset,
// just as a rebased point does. So a point's *place* is an anchor and an offset: the reference of a
// critical point and the way from there; or else the direct steps of a phase, and z itself.
#pragma once

#include "kernel/generic/general_points.hpp"
#include "kernel/legs.hpp"

namespace esc::ESCAPADE_ISA {

/// What a point remembers, in place of a StepMemory.
enum LegMemory : int {
  kLegStart = kFirstMemory,  ///< its two parts
  kLegExponent = kLegStart + 2,
  kLegAnchor,
  kLegTolerance,  ///< squared
  kLegNearest,    ///< the square that a return has to beat
  kLegReach,      ///< log2 of the offsets from a critical point that must not be skipped
};
static_assert(int{kLegReach} < int{kAllScalars});

/// Prepares the working points, which are at their pixels. Legs that have a start wait for it.
[[gnu::noinline]] inline void start_legs(GeneralSweep& s) {
  const Legs& legs = *s.job.legs;
  const PointSet work = s.work;
  for (int at = 0; at < work.size; ++at) {
    Leg& leg = legs.each[s.point_at(work, at)];
    const auto scalar = [&](int which) -> double& { return *work.scalar(which, at); };
    if (legs.settling_window > 0) {
      leg.anchor = -1;
      scalar(kLegReach) = __builtin_inf();
      continue;
    }
    const auto set = [&](int number, double x, double y) {
      *work.column(3 * number, at) = x;
      *work.column(3 * number + 1, at) = y;
      *work.column(3 * number + 2, at) = leg.exponent;
    };
    for (int number = 0; number < s.number_of(s.layout.vectors); ++number) set(number, 0, 0);
    for (int level = 0; level < legs.levels; ++level)
      set(level, leg.start[level][0], leg.start[level][1]);
    // The tangents are of the size of dz, so that they need no other range.
    for (int axis = 0; axis < s.layout.tangents; ++axis)
      set(s.number_of(1 + axis) + legs.seeded_level, 1 - axis, axis);
    leg.steps = 0;
    leg.is_exact = false;
    scalar(kBaseCount) = static_cast<double>(s.job.max_iter) - leg.most_steps;
    scalar(kNextOrbit) = scalar(kLegAnchor) = leg.anchor;
    scalar(kLegStart) = leg.start[0][0];
    scalar(kLegStart + 1) = leg.start[0][1];
    scalar(kLegExponent) = leg.exponent;
    scalar(kLegTolerance) = leg.tolerance * leg.tolerance;
    scalar(kLegNearest) = __DBL_MAX__;
    scalar(kLegReach) =
        leg.exponent + 3 +
        exponent_of(1 + __builtin_fabs(leg.start[0][0]) + __builtin_fabs(leg.start[0][1]));
  }
  if (legs.settling_window > 0) return;
  for (int at = 0; at < work.size; at += kWidth) {
    for (int number = 0; number < s.number_of(s.layout.vectors); ++number)
      work.set(number, at, normalise(work.get(number, at)));
  }
  s.leaving.take(s.work, 0);
}

/// Looks at the places of points that have come to one row.
class LegWatch {
 public:
  LegWatch(const GeneralSweep& s, int k)
      : s_(s),
        legs_(*s.job.legs),
        k_(k),
        z_(s.reference(k)),
        offset_(z_),
        anchor_(s.formula_at(k)) {
    if (!s.layout.is_checked) return;
    direct_anchor_ = s.job.orbit_count + anchor_;
    const RowDetails* details = s.orbit != nullptr ? s.details(k) : nullptr;
    anchor_ = details != nullptr ? details->critical_orbit : -1;
    if (anchor_ >= 0) offset_ = join(broadcast(details->offset_x), broadcast(details->offset_y));
  }

  /// `points` is a PointSet or the registers.
  template <class Points>
  [[gnu::noinline]] void look(const Points& points, int first, int end) const {
    for (int at = first; at < end; at += kWidth) {
      const Doubles count = load(points.scalar(kBaseCount, at)) + Doubles(s_.step_at(k_));
      const Doubles left = Doubles(static_cast<double>(s_.job.max_iter)) - count;
      const unsigned lanes = first_lanes<Doubles>(end - at) & bits(Doubles(0.0) <= left);
      if (legs_.settling_window > 0) {
        const auto window = static_cast<double>(legs_.settling_window);
        seek_start(points, at, lanes & bits(left < Doubles(window)));
      } else {
        seek_return(points, at, lanes, left);
      }
    }
  }

 private:
  static void put(double (&to)[2], Complexes value, int lane) {
    to[0] = lane_of(value.x, lane);
    to[1] = lane_of(value.y, lane);
  }

  template <class Points>
  [[nodiscard]] Leg& leg_at(const Points& points, int at, int lane) const {
    return legs_.each[static_cast<int>(points.scalar(kPlaceInJob, at)[lane])];
  }

  template <class Points>
  [[nodiscard]] Complexes previous(const Points& points, int at, Doubles exponent) const {
    if (legs_.levels == 1) return {Doubles(0.0), Doubles(0.0)};
    return in_units(s_.reference(k_ - 1) + points.get(1, at), exponent);
  }

  /// The start is the place nearest to a critical point, within a factor of four.
  template <class Points>
  ESCAPADE_INLINE void seek_start(const Points& points, int at, unsigned lanes) const {
    if (lanes == 0) return;
    const Wide dz = points.get(0, at);
    Wide place = normalise(offset_ + dz);
    const Doubles largest(s_.layout.is_checked ? kLargestAnchoredExponent : -kZeroExponent);
    const Doubles size = anchor_ >= 0 ? min(place.e, largest) : largest;
    lanes &= bits(size < load(points.scalar(kLegReach, at)));
    if (lanes == 0) return;
    const auto is_anchored = size < largest;
    const Wide z = normalise(z_ + dz);
    place = {select(is_anchored, place.m, z.m), select(is_anchored, place.e, z.e)};
    // An offset of 0 needs a unit too.
    const Doubles exponent = max(place.e, Doubles(2.0 * static_cast<double>(s_.job.exponent) - 64));
    const Complexes start = in_units(place, exponent);
    const Complexes before = previous(points, at, exponent);
    for_each_lane(lanes, [&](int lane) {
      Leg& leg = leg_at(points, at, lane);
      leg.anchor = (bits(is_anchored) >> lane & 1) != 0 ? anchor_ : direct_anchor_;
      leg.exponent = lane_of(exponent, lane);
      put(leg.start[0], start, lane);
      put(leg.start[1], before, lane);
      points.scalar(kLegReach, at)[lane] = lane_of(size, lane) - 1;
    });
  }

  template <class Points>
  ESCAPADE_INLINE void seek_return(const Points& points, int at, unsigned lanes,
                                   Doubles left) const {
    const auto get = [&](int which) { return load(points.scalar(which, at)); };
    const auto is_direct = get(kLegAnchor) == Doubles(static_cast<double>(direct_anchor_));
    lanes &= bits(is_direct | (get(kLegAnchor) == Doubles(static_cast<double>(anchor_))));
    if (lanes == 0) return;
    const Wide origin{select(is_direct, z_.m, offset_.m), select(is_direct, z_.e, offset_.e)};
    const Doubles exponent = get(kLegExponent);
    const Complexes move = in_units(origin + points.get(0, at), exponent) -
                           Complexes{get(kLegStart), get(kLegStart + 1)};
    const Doubles distance = norm(move);
    const unsigned last = bits(distance <= get(kLegTolerance));
    lanes &= last | bits(distance < get(kLegNearest));
    if (lanes == 0) return;
    const Complexes before = previous(points, at, exponent);
    for_each_lane(lanes, [&](int lane) {
      Leg& leg = leg_at(points, at, lane);
      leg.steps = leg.most_steps - lane_of(left, lane);
      put(leg.move[0], move, lane);
      put(leg.move[1], before - Complexes{Doubles(leg.start[1][0]), Doubles(leg.start[1][1])},
          lane);
      for (int axis = 0; axis < s_.layout.tangents; ++axis) {
        for (int level = 0; level < legs_.levels; ++level) {
          put(leg.derivative[axis][level],
              in_units(points.get(s_.number_of(1 + axis) + level, at), exponent), lane);
        }
      }
      points.scalar(kLegNearest, at)[lane] = lane_of(distance, lane) * kNearerReturn;
      // Beyond the limit, it is dropped at the next test.
      if ((last >> lane & 1) != 0) points.scalar(kBaseCount, at)[lane] += leg.most_steps;
    });
  }

  const GeneralSweep& s_;
  const Legs& legs_;
  int k_;
  Wide z_, offset_;
  int anchor_, direct_anchor_ = -1;
};

/// The points of a batch that would miss no place of interest if they skipped a node.
ESCAPADE_INLINE Mask<Doubles> legs_may_skip(const GeneralSweep& s, const GeneralNode& node,
                                            int at) {
  const double* nearest = s.orbit->nearest_approach;
  const Doubles approach(nearest != nullptr ? nearest[&node - s.orbit->nodes] : -kZeroExponent);
  const Doubles count = load(s.work.scalar(kBaseCount, at)) + Doubles(s.step_at(node.end));
  const std::int64_t window = s.job.legs->settling_window;
  const Doubles first(window > 0 ? static_cast<double>(s.job.max_iter - window) : kZeroExponent);
  return (count <= first) | (load(s.work.scalar(kLegReach, at)) <= approach);
}

}  // namespace esc::ESCAPADE_ISA
