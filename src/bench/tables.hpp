// Results and comparisons as tables of text. Scripts read these, so their lines must not change.
#pragma once

#include <string>

#include "bench/comparison.hpp"
#include "bench/results.hpp"

namespace esc::bench {

inline constexpr const char* kNoisyNote =
    "this machine is too noisy to trust these figures; stop other programs and run it again";

/// One line: the CPU, the threads, the release and the compiler.
std::string heading_of(const Results& results);
/// Every row, then the score. The score stays last, so a noisy run says so just before it.
std::string table_of(const Results& results);
std::string table_of(const Comparison& comparison);

}  // namespace esc::bench
