// Benchmark results as JSON, which we also read, and as CSV.
#pragma once

#include <string>

#include "bench/results.hpp"

namespace esc::bench {

std::string to_json(const Results& results);
std::string to_csv(const Results& results);
/// Throws InputError.
Results read_results(const std::string& path);

}  // namespace esc::bench
