// Escape data at points spread over a scene's view.
#pragma once

#include <array>
#include <vector>

#include "sample/evaluator.hpp"

namespace esc::test {

/// The count, then the fraction, the slope's two parts and the statistic's two values. What the
/// scene does not follow, and all but the count of a point that is inside, is 0.
using Sample = std::array<double, 6>;

/// `count` points, given to the evaluator `at_a_time`.
std::vector<Sample> samples_of(const Evaluator& evaluator, int count, int at_a_time = kMaxPoints);

/// How many are not equal in every channel. A NaN equals a NaN.
int differences(const std::vector<Sample>& a, const std::vector<Sample>& b);

}  // namespace esc::test
