#include "support/samples.hpp"

#include <algorithm>
#include <cmath>

namespace esc::test {

std::vector<Sample> samples_of(const Evaluator& evaluator, int count, int at_a_time) {
  const Tracking tracking = evaluator.plan().tracking;
  Points points;
  EscapeBuffer out;
  std::vector<Sample> samples;
  for (int first = 0; first < count; first += at_a_time) {
    points.scatter(evaluator.plan().frame, 1, std::min(at_a_time, count - first), first);
    evaluator.evaluate(points, out, {});
    for (int k = 0; k < out.size; ++k) {
      Sample& sample = samples.emplace_back(Sample{out.count[k]});
      if (out.count[k] < 0) continue;
      sample[1] = out.fraction[k];
      if (tracking.derivative) sample[2] = out.slope_x[k], sample[3] = out.slope_y[k];
      if (tracking.statistic != Statistic::none)
        sample[4] = out.statistic[k], sample[5] = out.statistic_before[k];
    }
  }
  return samples;
}

int disagreements(const std::vector<Sample>& a, const std::vector<Sample>& b) {
  int found = 0;
  for (std::size_t k = 0; k < a.size(); ++k) {
    const Sample& x = a[k];
    const Sample& y = b.at(k);
    const double slope = std::hypot(x[2], x[3]);
    // So steep a slope is within a small part of a pixel of the set, and chaotic.
    if (slope > 1e5 && std::hypot(y[2], y[3]) > 1e5) continue;
    const bool slopes_agree = std::hypot(x[2] - y[2], x[3] - y[3]) <= 0.01 * slope || slope > 1000;
    const bool agree = std::max(x[0], -1.0) == std::max(y[0], -1.0) && slopes_agree &&
                       std::ranges::all_of(std::array{1, 4, 5}, [&](int c) {
                         return std::abs(x.at(c) - y.at(c)) < 0.01;
                       });
    found += agree ? 0 : 1;
  }
  return found;
}

int differences(const std::vector<Sample>& a, const std::vector<Sample>& b) {
  const auto same = [](double x, double y) { return x == y || (std::isnan(x) && std::isnan(y)); };
  int found = 0;
  for (std::size_t k = 0; k < a.size(); ++k)
    found += std::ranges::equal(a[k], b.at(k), same) ? 0 : 1;
  return found;
}

}  // namespace esc::test
