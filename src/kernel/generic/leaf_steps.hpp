// Takes points through a leaf of the skip tree, step by step. Most go through untested_steps.cpp.
// Those that escape or glitch within the leaf, and all that are Wide, are tested here at each step.
#pragma once

#include <initializer_list>

#include "kernel/generic/retire.hpp"

namespace esc::ESCAPADE_ISA {

/// What is held in registers for one batch of points.
template <class Number>
struct Lanes {
  Number dz, z;
  Number tangent[2];
  Complexes statistic;
};

/// Puts unused lanes on the reference orbit itself, where nothing happens to them.
template <class Step>
ESCAPADE_INLINE void idle_lanes(const Sweep<Step>& s, int at, unsigned lanes) {
  for_each_lane(lanes, [&](int lane) {
    for (const ComplexColumn column : {kDz.mantissa, kDc}) {
      s.work[column.x()][at + lane] = s.work[column.y()][at + lane] = 0;
    }
    s.work[kDz.exponent][at + lane] = kZeroExponent;
  });
}

/// Stops after the step that may have made a lane escape or glitch.
template <class Number, int Group, class Step>
[[gnu::noinline]] int run_until_event(const Sweep<Step>& s, int first, int k, int steps,
                                      int leaf_end) {
  const DeepPoints work = s.work;
  Lanes<Number> lanes[Group]{};
  Number dc[Group]{};
  ESCAPADE_UNROLL for (int g = 0; g < Group; ++g) {
    const int at = first + g * kWidth;
    lanes[g].dz = work.get<Number>(kDz, at);
    lanes[g].z = s.leaf[k].template value<Number>() + lanes[g].dz;
    dc[g] = scaled<Number>(work.get(kDc, at), s.dc_exponent);
    for (int t = 0; t < s.tangents(); ++t)
      lanes[g].tangent[t] = work.get<Number>(tangent_column(t), at);
    if (s.has_statistic()) lanes[g].statistic = work.get(kStatisticPair, at);
  }
  const Doubles near_limit(s.limit * kNearLimit);
  const ReferencePoint* reference = s.leaf + k;
  for (const ReferencePoint* end = s.leaf + steps; reference != end;) {
    const ReferencePoint& from = *reference;
    const ReferencePoint& to = *++reference;
    Mask<Doubles> ordinary{};
    ESCAPADE_UNROLL for (int g = 0; g < Group; ++g) {
      Lanes<Number>& l = lanes[g];
      for (int t = 0; t < s.tangents(); ++t) {
        l.tangent[t] = normalise(multiply_add(s.step.derivative(l.z),
                                              s.step.reflect_tangent(l.tangent[t], from, l.dz),
                                              scaled<Number>(s.pixel(t), s.dc_exponent)));
      }
      l.dz = normalise(s.step.next(from, l.dz, l.z, dc[g]));
      l.z = to.value<Number>() + l.dz;
      if (s.has_statistic())
        l.statistic = update_statistic(s.job.statistic, l.statistic, narrow(l.z));
      const auto fine =
          (norm(narrow(l.z)) <= near_limit) & (Doubles(to.glitch_norm) <= relative_norm(l.z, to));
      ordinary = g == 0 ? fine : ordinary & fine;
    }
    if (bits(ordinary) != kAllLanes<Doubles>) break;
  }
  ESCAPADE_UNROLL for (int g = 0; g < Group; ++g) {
    const int at = first + g * kWidth;
    work.set(kDz, at, lanes[g].dz);
    for (int t = 0; t < s.tangents(); ++t) work.set(tangent_column(t), at, lanes[g].tangent[t]);
    if (!s.has_statistic()) continue;
    const Complexes old = work.get(kStatisticPair, at);
    work.set(kStatisticPair, at,
             select(in_window(work, at, s.step_at(leaf_end)), lanes[g].statistic, old));
  }
  return static_cast<int>(reference - s.leaf);
}

/// Takes the working points from `start` on through the leaf.
template <class Number, class Step>
void step_tested(Sweep<Step>& s, const SkipNode& leaf, int start) {
  constexpr int kGroup = kIsWide<Number> ? 1 : 2;
  const int steps = leaf.end - leaf.begin;
  const int size = s.work.size;
  DeepPoints kept{s.work.memory, start};
  for (int first = start; first < size; first += kGroup * kWidth) {
    unsigned alive[kGroup];
    for (int g = 0; g < kGroup; ++g) {
      alive[g] = first_lanes<Doubles>(size - first - g * kWidth);
      idle_lanes(s, first + g * kWidth, kAllLanes<Doubles> & ~alive[g]);
    }
    for (unsigned any = 1, k = 0; any != 0 && static_cast<int>(k) < steps;) {
      const auto run = size - first > kWidth ? run_until_event<Number, kGroup, Step>
                                             : run_until_event<Number, 1, Step>;
      k = run(s, first, static_cast<int>(k), steps, leaf.end);
      any = 0;
      for (int g = 0; g < kGroup; ++g) {
        const int at = first + g * kWidth;
        const unsigned before = alive[g];
        const Number dz = kept.get<Number>(kDz, at);
        if (static_cast<int>(k) == steps) {
          alive[g] = retire_lanes<true>(s, at, before, dz, s.leaf[k], leaf.end);
        } else {
          alive[g] =
              retire_lanes<false>(s, at, before, dz, s.leaf[k], leaf.begin + static_cast<int>(k));
          idle_lanes(s, at, before & ~alive[g]);
        }
        any |= alive[g];
      }
    }
    for (int g = 0; g < kGroup; ++g)
      kept.keep(first + g * kWidth, alive[g], s.template columns<Number>());
  }
  s.work.size = kept.size;
}

/// Returns how many points went through the leaf. The eventful ones follow them, as they were.
template <class Step>
int step_untested(Sweep<Step>& s, const SkipNode& leaf) {
  const int steps = leaf.end - leaf.begin;
  s.untested_steps({s.job, s.work, s.leaf, steps, s.step_at(leaf.end), power_of_two(s.dc_exponent),
                    s.largest_dc, s.marks});
  const ColumnSet columns = s.template columns<Complexes>();
  const int size = s.work.size;
  const int already_waiting = s.waiting.size;
  DeepPoints kept{s.work.memory};
  for (int at = 0; at < size; at += kWidth) {
    const unsigned eventful = s.marks[at / kWidth];
    if (eventful != 0) s.waiting.push(kept, at, eventful, columns);
    const unsigned ordinary = first_lanes<Doubles>(size - at) & ~eventful;
    kept.keep(
        at,
        retire_lanes<true>(s, at, ordinary, kept.get(kDz.mantissa, at), s.leaf[steps], leaf.end),
        columns);
  }
  s.work.size = kept.size;
  if (s.waiting.size > already_waiting) s.work.take(s.waiting, already_waiting, columns);
  return kept.size;
}

template <class Number, class Step>
void step_through_leaf(Sweep<Step>& s, const SkipNode& leaf) {
  const int steps = leaf.end - leaf.begin;
  ESCAPADE_CHECK(steps > 0 && steps <= kLongestLeaf);
  for (int k = 0; k <= steps; ++k)
    load_reference_point<Number>(s.leaf[k], s.orbit, leaf.begin + k, s.glitch_ratio);
  const bool tests_late = !kIsWide<Number> && s.job.escape_is_final && s.work.size > kWidth;
  step_tested<Number>(s, leaf, tests_late ? step_untested(s, leaf) : 0);
}

}  // namespace esc::ESCAPADE_ISA
