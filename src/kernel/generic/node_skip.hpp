// Takes points across a node of the skip tree in one step. deep/tuned/skip_tree.cpp has the
// mathematics.
#pragma once

#include "kernel/generic/retire.hpp"

namespace esc::ESCAPADE_ISA {

/// Marks and counts the points that a node is valid for, and finds `least` for the others.
template <class Number, class Step>
int mark_valid(Sweep<Step>& s, const SkipNode& node, bool usable, double& least) {
  const double dz_limit = kIsWide<Number> ? s.dz_limit(node) : power_of_two(s.dz_limit(node));
  const Doubles dc_limit(usable ? power_of_two(s.dc_limit(node) - s.dc_exponent) : 0.0);
  const Doubles nothing(0x1p1000);
  const DeepPoints work = s.work;
  unsigned char* marks = s.marks;
  Doubles lowest = nothing;
  int count = 0;
  for (int at = 0; at < work.size; at += kWidth) {
    const Doubles size =
        kIsWide<Number> ? load(work[kDz.exponent] + at) : magnitude(work.get(kDz.mantissa, at));
    auto valid = (size < Doubles(dz_limit)) & (magnitude(work.get(kDc, at)) < dc_limit);
    if (s.has_statistic()) {
      // The steps that can show are never skipped.
      valid = valid &
              (load(work[kBase] + at) + Doubles(s.step_at(node.end)) <= load(work[kWindow] + at));
    }
    Doubles invalid = select(valid, nothing, size);
    unsigned lanes = bits(valid);
    if (work.size - at < kWidth) {
      // Spare lanes may hold anything.
      lanes &= first_lanes<Doubles>(work.size - at);
      invalid = select(mask_of(first_lanes<Doubles>(work.size - at)), invalid, nothing);
    }
    lowest = min(lowest, invalid);
    *marks++ = static_cast<unsigned char>(lanes);
    count += count_lanes(lanes);
  }
  if (count < work.size)
    least = kIsWide<Number> ? least_lane(lowest) : exponent_of(least_lane(lowest));
  return count;
}

/// Moves the marked points to the waiting ones.
template <class Number, class Step>
void set_aside(Sweep<Step>& s) {
  const int size = s.work.size;
  DeepPoints kept{s.work.memory};
  DeepPoints waiting = s.waiting;
  for (int at = 0; at < size; at += kWidth) {
    const unsigned present = first_lanes<Doubles>(size - at);
    const unsigned valid = s.marks[at / kWidth] & present;
    if (valid != 0) waiting.push(kept, at, valid, s.template columns<Number>());
    kept.keep(at, present & ~valid, s.template columns<Number>());
  }
  s.waiting = waiting;
  s.work.size = kept.size;
}

/// Takes the working points from `first` on across a node in one step.
template <class Number, class Step>
void skip_node(Sweep<Step>& s, const SkipNode& node, int first) {
  ReferencePoint from{};
  ReferencePoint to{};
  load_reference_point<Number>(from, s.orbit, node.begin, s.glitch_ratio);
  load_reference_point<Number>(to, s.orbit, node.end, s.glitch_ratio);
  const Transform<Number> a(node.a);
  const Transform<Number> b(node.b, s.dc_exponent);
  const int size = s.work.size;
  DeepPoints kept{s.work.memory, first};
  for (int at = first; at < size; at += kWidth) {
    Number dz = kept.get<Number>(kDz, at);
    const Number z = from.value<Number>() + dz;
    for (int t = 0; t < s.tangents(); ++t) {
      const Number tangent =
          s.step.derivative(z) *
          s.step.reflect_tangent(kept.get<Number>(tangent_column(t), at), from, dz);
      kept.set(tangent_column(t), at, normalise(a.of_plus(tangent, b.of(s.pixel(t)))));
    }
    dz = normalise(a.of_plus(s.step.difference(from, dz, z), b.of(kept.get(kDc, at))));
    kept.set(kDz, at, dz);
    kept.keep(at, retire_lanes<true>(s, at, first_lanes<Doubles>(size - at), dz, to, node.end),
              s.template columns<Number>());
  }
  s.work.size = kept.size;
}

}  // namespace esc::ESCAPADE_ISA
