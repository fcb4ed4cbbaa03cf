#include "sample/probe.hpp"

#include <algorithm>

#include "base/parallel.hpp"

namespace esc {
namespace {

/// With fewer points in a call, vector lanes stand empty. A deep call also walks the whole
/// reference orbit, however few points it has.
constexpr int kFewestDirectPoints = 64;
constexpr int kFewestDeepPoints = 256;

}  // namespace

void evaluate_probe(const Evaluator& evaluator, Points& probe, EscapeBuffer& out,
                    const Control& control) {
  const SamplePlan& plan = evaluator.plan();
  const int fewest =
      plan.numbers.precision == Precision::deep ? kFewestDeepPoints : kFewestDirectPoints;
  // A probe's points are scattered, so equal parts cost about the same, and one a thread will do.
  const int parts = std::min(thread_count(), probe.size / fewest);
  if (parts <= 1) return evaluator.evaluate(probe, out, control);
  out.size = probe.size;
  for_each_index(parts, [&](std::int64_t part) {
    const std::int64_t first = probe.size * part / parts;
    const auto size = static_cast<int>(probe.size * (part + 1) / parts - first);
    Points points{size,
                  AlignedArray<double>(size),
                  AlignedArray<double>(size),
                  probe.exponent,
                  probe.pixel,
                  probe.spacing};
    std::copy_n(&probe.x[first], size, points.x.data());
    std::copy_n(&probe.y[first], size, points.y.data());
    EscapeBuffer samples(size, plan.tracking);
    evaluator.evaluate(points, samples, control);
    for_each_channel(
        plan.tracking, [&](const auto* from, auto* to) { std::copy_n(from, size, to + first); },
        samples, out);
  });
}

EscapeBuffer probe_view(const Frame& frame, const Evaluator& evaluator, const Control& control) {
  Points probe;
  probe.scatter(frame, evaluator.plan().aa, kMaxPoints);
  EscapeBuffer samples;
  evaluate_probe(evaluator, probe, samples, control);
  return samples;
}

}  // namespace esc
