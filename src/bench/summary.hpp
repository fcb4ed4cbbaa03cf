// Results in a few lines, for a person at a terminal.
#pragma once

#include <string>
#include <vector>

#include "bench/results.hpp"

namespace esc::bench {

/// The score and a few rates, on one thread and on all, and what limits the CPU. The results must
/// be of the whole suite.
std::string summary_of(const Results& results);

/// What the columns of the full table mean.
std::string table_legend();

/// A sentence for each run after the first, on its scores against the first's.
std::string verdicts_on(const std::vector<Results>& runs);

}  // namespace esc::bench
