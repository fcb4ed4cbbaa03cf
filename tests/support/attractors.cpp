#include "support/attractors.hpp"

#include <algorithm>

namespace esc::test {

std::vector<Attractor> attractors_of(const Evaluator& evaluator, int count, int at_a_time,
                                     std::complex<double> shift) {
  const SamplePlan& plan = evaluator.plan();
  Points points;
  EscapeBuffer out;
  std::vector<Attractor> samples;
  for (int first = 0; first < count; first += at_a_time) {
    points.scatter(plan.frame, 1, std::min(at_a_time, count - first), first);
    for (int k = 0; k < points.size; ++k) {
      points.x[k] += shift.real() * points.pixel;
      points.y[k] += shift.imag() * points.pixel;
    }
    evaluator.evaluate(points, out, {});
    for (int k = 0; k < out.size; ++k) {
      const std::complex offset(points.x[k], points.y[k]);
      Attractor& sample = samples.emplace_back(
          Attractor{offset, plan.center + offset * pow2(points.exponent), out.count[k]});
      sample.period = out.period[k];
      sample.value = {out.attractor_x[k], out.attractor_y[k]};
      if (out.count[k] < 0) continue;
      sample.smooth = out.count[k] + out.fraction[k];
      if (plan.tracking.derivative) sample.slope = {out.slope_x[k], out.slope_y[k]};
    }
  }
  return samples;
}

}  // namespace esc::test
