// Escape data at points spread over a scene's view.
#pragma once

#include <array>
#include <vector>

#include "deep/deep_view.hpp"
#include "sample/evaluator.hpp"

namespace esc::test {

/// The count, then the fraction, the slope's two parts and the statistic's two values. What the
/// scene does not follow, and all but the count of a point that is inside, is 0.
using Sample = std::array<double, 6>;

/// `count` points, given to the evaluator `at_a_time`.
std::vector<Sample> samples_of(const Evaluator& evaluator, int count, int at_a_time = kMaxPoints);

/// How many differ by more than would show, in their count or in a later channel.
int disagreements(const std::vector<Sample>& a, const std::vector<Sample>& b);

/// Every orbit is long under it, so it is cut into blocks, stepped in fixed point, and closed at
/// any nucleus near the view.
constexpr OrbitLayout kTinyLayout{.head = 20, .longest_block = 70, .between_waypoints = 45};

/// How many are not equal in every channel. A NaN equals a NaN.
int differences(const std::vector<Sample>& a, const std::vector<Sample>& b);

}  // namespace esc::test
