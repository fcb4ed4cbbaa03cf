// The workloads that iterate points to their counts.
#pragma once

#include <cstdint>
#include <string>

#include "bench/suite.hpp"

namespace esc::bench {

/// A pixel's term in a checksum. Pixels are numbered row by row, and the inside has count -1.
constexpr std::uint64_t count_checksum(std::uint32_t pixel, std::int32_t count) {
  return std::uint64_t{2 * pixel + 1} * static_cast<std::uint32_t>(count + 2);
}

/// Checked against the scene's checksums.
Workload kernel_workload(const KernelScene& scene);
/// Checked against the scalar kernels, as the benchmark runs.
Workload count_workload(const std::string& name, const Scene& scene);

}  // namespace esc::bench
