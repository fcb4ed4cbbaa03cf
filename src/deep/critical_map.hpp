// A formula as its orbit of 0 sees it, which is all that minibrots depend on.
#pragma once

#include <cstdint>
#include <vector>

#include "formula/dynamics.hpp"

namespace esc {

/// Steps g(z) + c in turn, from z_0 = 0 and so z_1 = c.
struct CriticalMap {
  /// steps[n % size] leads on from z_n. They are expanded, and no shorter list repeats to them.
  std::vector<Expression> steps;
  /// Near 0, the first step has |g(z)| = 2^log_factor · |z|^power. It alone meets a tiny z in a
  /// period, so this is the power of every minibrot, whatever those of the other steps are.
  int power = 2;
  double log_factor = 0;
  /// An orbit has left once a part of z has this binary exponent.
  std::int64_t escape_exponent = 2;
  bool is_holomorphic = true;
};

/// Throws InputError, with a remedy, unless the scene draws the orbits of a critical point at 0.
CriticalMap critical_map_of(const Dynamics& dynamics);

}  // namespace esc
