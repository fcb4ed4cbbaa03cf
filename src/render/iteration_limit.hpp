// Chooses the iteration limit for `--max-iter auto`.
#pragma once

#include <cstdint>
#include <functional>

#include "color/samples.hpp"

namespace esc {

struct LimitSearch {
  std::int64_t least;     ///< the lowest limit worth having
  std::int64_t patience;  ///< how far to go while no point at all has escaped
  std::int64_t most;
};

/// Finds a limit that leaves about one of the `probe` points in 2,000 falsely inside, or fewer.
/// `run` fills in their counts for a given limit.
std::int64_t find_iteration_limit(Samples& probe, const LimitSearch& search,
                                  const std::function<void(std::int64_t)>& run);

}  // namespace esc
