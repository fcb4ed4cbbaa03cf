// What orbits settle on, at points spread over a scene's view.
#pragma once

#include <complex>
#include <vector>

#include "sample/evaluator.hpp"

namespace esc::test {

struct Attractor {
  std::complex<double> offset;  ///< from the centre, in the frame's units
  std::complex<double> point;   ///< the nearest doubles
  double count = 0, smooth = 0, period = 0;
  std::complex<double> value{};  ///< the point reached, or the multiplier
  std::complex<double> slope{};  ///< if it is followed

  bool operator==(const Attractor&) const = default;
};

/// `count` points, given to the evaluator `at_a_time`, and moved by `shift` pixels.
std::vector<Attractor> attractors_of(const Evaluator& evaluator, int count,
                                     int at_a_time = kMaxPoints, std::complex<double> shift = {});

}  // namespace esc::test
