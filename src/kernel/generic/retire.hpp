// How points leave a sweep: by escaping, by reaching the limit, by falling onto an attracting
// cycle, or by rebasing.
//
// Rebasing is what keeps perturbation free of glitches. (It is Zhuoran's method, as described in
// Claude Heiland-Allen's "Deep zoom theory and practice (again)", 2022.) When a point
// z = Z + dz comes much nearer to 0 than the reference, the sum has cancelled, and the following
// steps would lose what tells z from its neighbours. But the reference orbit of 0 begins at Z = 0.
// So the point takes dz = z, which is exact, and follows that orbit from its beginning.
#pragma once

#include "kernel/generic/sweep.hpp"
#include "kernel/generic/tracking.hpp"

namespace esc::ESCAPADE_ISA {

/// Where the reference grazes the bailout circle, as at -2 with a bailout of 2, Z + dz rounds
/// away the answer. |Z + dz|² - bailout² = (|Z|² - bailout²) + 2·Z·dz + |dz|² does not.
template <class Number, class Step>
[[nodiscard]] bool is_just_outside(const Sweep<Step>& s, int at, int k, double rounded_norm) {
  const FinePoint* fine = find_fine_point(s.orbit, k);
  if (fine == nullptr) return rounded_norm > s.limit;
  const double x = s.work[kDz.mantissa.x()][at];
  const double y = s.work[kDz.mantissa.y()][at];
  if (x == 0 && y == 0) return fine->excess.mantissa > 0;
  const double e = s.work.template exponent_at<Number>(kDz, at);
  const double linear = 2 * (s.orbit.points[k].x * x + s.orbit.points[k].y * y);
  const double quadratic = (x * x + y * y) * power_of_two(e < -900 ? -900 : e);
  return fine->excess.mantissa * power_of_two(fine->excess.exponent - e) + linear + quadratic > 0;
}

/// Of the lanes near or beyond the bailout circle, records and returns those that are beyond it.
template <class Number, class Step>
[[gnu::noinline]] unsigned record_escapes(const Sweep<Step>& s, int first, unsigned lanes,
                                          Complexes z, int k) {
  double x[kWidth], y[kWidth], norms[kWidth];
  store_at(x, z.x);
  store_at(y, z.y);
  store_at(norms, norm(z));
  const auto tangent = [&](int axis, int at) {
    const WideColumn column = tangent_column(axis);
    const double scale = kIsWide<Number> ? power_of_two(s.work[column.exponent][at]) : 1;
    return s.work.value_at(column.mantissa, at) * scale;
  };
  unsigned escaped = 0;
  for_each_lane(lanes, [&](int lane) {
    const int at = first + lane;
    if (norms[lane] * kNearLimit <= s.limit && !is_just_outside<Number>(s, at, k, norms[lane]))
      return;
    escaped |= 1U << lane;
    const double count = s.work[kBase][at] + s.step_at(k);
    if (count > static_cast<double>(s.job.max_iter)) return;
    const int point = s.point_at(at);
    s.job.out.count[point] = count;
    s.job.out.norm[point] = norms[lane];
    if (s.tangents() > 0) record_derivative(s.job.out, point, 0, {x[lane], y[lane]});
    for (int t = 0; t < s.tangents(); ++t)
      record_derivative(s.job.out, point, 1 + t, tangent(t, at));
    if (s.has_statistic()) {
      record_statistic(s.job.out, point, {x[lane], y[lane]}, s.work.value_at(kStatisticPair, at));
    }
  });
  return escaped;
}

template <class Number, class Step>
ESCAPADE_INLINE void rebase(Sweep<Step>& s, int at, unsigned lanes, Number z, Doubles count) {
  const DeepPoints to = s.rebased;
  compress_store(to[kDz.mantissa.x()] + to.size, mantissa(z).x, lanes);
  compress_store(to[kDz.mantissa.y()] + to.size, mantissa(z).y, lanes);
  compress_store(to[kBase] + to.size, count, lanes);
  if (!s.is_shallow) {
    compress_store(to[kDz.exponent] + to.size, exponent(z), lanes);
    for (int t = 0; t < s.tangents(); ++t)
      store_at(to[tangent_column(t).exponent] + to.size, Doubles(0.0));
  }
  constexpr ColumnSet kWritten = ColumnSet(kDz.mantissa).with(kDz.exponent).with(kBase);
  s.rebased.push(s.work, at, lanes, s.template columns<Number>().without(kWritten));
}

/// Points that have followed the reference closely onto an attracting cycle share its fate.
template <class Number, class Step>
ESCAPADE_INLINE unsigned drop_attracted(const Sweep<Step>& s, int at, unsigned alive, Number dz,
                                        Number z) {
  mantissa(dz) = mantissa(dz) * Doubles(1 / s.orbit.basin);
  const unsigned attracted = bits(is_smaller(dz, z)) & alive;
  for_each_lane(attracted, [&](int lane) { s.job.out.count[s.point_at(at + lane)] = kInterior; });
  return attracted;
}

/// Deals with the lanes of a batch that escape, run out or rebase at place `k` of the orbit, and
/// returns the others. Within a leaf a point rebases only when it must; at a node's end, whenever
/// that makes dz smaller, since the next sweep may then skip further.
template <bool AtNodeEnd, class Number, class Step>
ESCAPADE_INLINE unsigned retire_lanes(Sweep<Step>& s, int at, unsigned alive, Number dz,
                                      const ReferencePoint& reference, int k) {
  const Number z = reference.value<Number>() + dz;
  const unsigned outer = ~bits(norm(narrow(z)) <= Doubles(s.limit * kNearLimit)) & alive;
  if (outer != 0) alive &= ~record_escapes<Number>(s, at, outer, narrow(z), k);
  const Doubles count = load(s.work[kBase] + at) + Doubles(s.step_at(k));
  alive &= bits(count < Doubles(static_cast<double>(s.job.max_iter)));

  unsigned leaving = AtNodeEnd ? bits(is_smaller(z, dz)) : 0;
  // For squares, that rule is the stricter one.
  if (!AtNodeEnd || Step::kGeneral)
    leaving |= bits(relative_norm(z, reference) < Doubles(reference.glitch_norm));
  if (AtNodeEnd && k == s.orbit.last && !s.orbit.goes_on) {
    leaving = kAllLanes<Doubles>;
    if (s.orbit.basin > 0 && s.job.shortcuts) alive &= ~drop_attracted(s, at, alive, dz, z);
  }
  leaving &= alive;
  if (leaving != 0) rebase(s, at, leaving, z, count);
  return alive & ~leaving;
}

}  // namespace esc::ESCAPADE_ISA
