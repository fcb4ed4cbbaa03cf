// The benchmark suite. Results compare only within one version, so any change to the work that it
// does needs a new one.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "bench/workload.hpp"
#include "scene/scene.hpp"

namespace esc::bench {

constexpr int kSuiteVersion = 1;

/// 1280×720, with a bailout of 2 and no shortcuts.
struct KernelScene {
  const char *name, *center, *span, *max_iter, *precision;
  /// The sum of count_checksum over the picture, by a scalar loop with and without fused
  /// multiply-adds. `bench_tests [checksums]` derives them.
  std::uint64_t fused, unfused;

  [[nodiscard]] Scene scene() const;
};

std::span<const KernelScene> kernel_scenes();
std::vector<Workload> suite();

}  // namespace esc::bench
