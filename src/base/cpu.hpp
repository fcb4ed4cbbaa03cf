// How much of the machine this process may use.
#pragma once

#include <cstdint>
#include <functional>

#include "base/control.hpp"

namespace esc {

/// Address space for a tile's samples and the kernel's arrays, of which little is ever touched.
inline constexpr std::uint64_t kScratchBytesPerThread = 15 << 20;

inline constexpr int kMaxThreads = 1024;

/// The CPUs in the affinity mask, or fewer if the quota allows fewer.
int default_threads();

/// Runs `work` in a TBB arena of that many threads, even if there are fewer CPUs; 0 stands for the
/// caller's arena. Takes fewer, with a warning, if the process's limits have no room for them.
void with_threads(int threads, const std::function<void()>& work, const Control& control = {});

}  // namespace esc
