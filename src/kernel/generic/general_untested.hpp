// The quick way through a leaf, for a hybrid whose escapes are final. As in untested_steps.cpp,
// points that may have escaped or glitched are left as they were, and marked.
//
// It also serves differences that are too small for doubles, which can't be skipped where the
// reference runs along a fold. Beside a Z that is not tiny itself, all products of two tiny numbers
// are negligible. The step then stays the same if all of them are magnified alike: dz, dc, the
// tangents, and any tiny parts of the reference's slots.
#pragma once

#include "kernel/generic/general_registers.hpp"

namespace esc::ESCAPADE_ISA {

/// log2 of the size up to which a part of a slot is tiny. A magnified one stops there too, since it
/// is then beyond the reach of any difference.
constexpr double kLargestTinyPart = -300;

/// The bits by which to magnify points whose larger difference has that exponent. It has few
/// values, so that many points go together.
ESCAPADE_INLINE Doubles magnification_for(Doubles exponent) {
  constexpr double kStride = 128;
  constexpr double kMiddle = kLargestTinyPart - 52 - kMostScaledGrowth - kStride / 2;
  static_assert(kMiddle - kStride / 2 - kMostScaledShrinking > -1022 + 53);
  const Doubles strides = nearest_whole((Doubles(kMiddle) - exponent) * Doubles(1 / kStride));
  return max(strides, Doubles(0.0)) * Doubles(kStride);
}

ESCAPADE_INLINE WideReals magnify_if_tiny(WideReals part, double bits) {
  const Doubles largest(kLargestTinyPart);
  return {part.m, select(part.e < largest, min(part.e + Doubles(bits), largest), part.e)};
}

[[gnu::noinline]] inline void take_untested_steps(const GeneralSweep& s, int begin, int end,
                                                  double magnification, std::uint8_t* marks) {
  const GeneralJob& job = s.job;
  const PointSet work = s.work;
  const BlockRegisters<false> registers(s);
  const int numbers = job.row_size - kRowSlots;
  const int vectors = s.layout.vectors;
  const int alarm = s.layout.alarm_register;
  const double glitch_ratio = s.layout.glitch_ratio * (1 + 0x1p-20);  // with room for rounding
  const Complexes last{Doubles(s.row(end)[kRowSlots]), Doubles(s.row(end)[kRowSlots + 1])};
  const Doubles near_limit(job.bailout * job.bailout * kNearLimit);
  if (magnification > 0) registers.set_pixel(job, magnification);
  for (int first = 0; first < work.size; first += kBlock) {
    const int size = work.size - first < kBlock ? work.size - first : kBlock;
    for (int at = 0; at < size; at += kWidth) {
      registers.fetch_vectors(work, first + at, at, magnification);
      store_at(registers.plain(alarm, at), Doubles(-1.0));
    }
    for (int k = begin; k < end;) {
      const bool is_run = end - k >= kRunSteps;
      const int routine = kDeepRoutines * s.formula_at(k) + (is_run ? kUntestedRun : kUntestedStep);
      const int lanes = uniform_lanes(job, routine, size);
      for (int r = registers.input(kFirstSlot), stop = k + (is_run ? kRunSteps : 1); k < stop;
           ++k, r += numbers + 1) {
        const double* slots = s.row(k) + kRowSlots;
        for (int number = 0; number < numbers; ++number)
          registers.set_uniform(r + number, slots[number], lanes);
        registers.set_uniform(r + numbers,
                              (slots[0] * slots[0] + slots[1] * slots[1]) * glitch_ratio, lanes);
        for (int number = 0; magnification > 0 && number < job.plain_numbers[s.formula_at(k)];
             ++number)
          registers.set_uniform(r + number, magnify_if_tiny(s.slot(k, number), magnification),
                                lanes);
      }
      run_routine(job, routine, registers.file().plain, size, nullptr);
    }
    for (int at = 0; at < size; at += kWidth) {
      const auto ordinary =
          (times_sign(Doubles(1.0), load(registers.plain(alarm, at))) < Doubles(0.0)) &
          (norm(last + registers.get_narrow(0, at)) <= near_limit);
      marks[(first + at) / kWidth] =
          static_cast<std::uint8_t>(~bits(ordinary) & first_lanes<Doubles>(size - at));
      for (int vector = 0; vector < vectors; ++vector) {
        const Wide old = work.get(vector, first + at);
        const Wide next = registers.get(vector, at);
        work.set(vector, first + at,
                 {select(ordinary, next.m, old.m),
                  select(ordinary, next.e - Doubles(magnification), old.e)});
      }
    }
  }
  if (magnification > 0) registers.set_pixel(job, 0);
}

}  // namespace esc::ESCAPADE_ISA
