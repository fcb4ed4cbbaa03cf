// Several runs of the benchmark beside one another.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bench/results.hpp"

namespace esc::bench {

struct Comparison {
  struct Line {
    std::string title;
    double baseline = 0;                        ///< the first run's megapixels a second
    std::vector<std::optional<double>> ratios;  ///< of each run to the first
  };

  std::vector<std::string> runs;     ///< "a.json: AMD EPYC, 2 threads"
  std::vector<Line> lines;           ///< the best rows, then the score
  std::vector<std::string> caveats;  ///< how the programs differ, which a ratio includes
};

/// Throws InputError if the suite versions differ, or if no workload is shared.
Comparison compare(const std::vector<std::string>& names, const std::vector<Results>& runs);

std::string to_svg(const Comparison& comparison);

}  // namespace esc::bench
