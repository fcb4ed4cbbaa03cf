// The program makes two choices by what it sees of the machine: how much to keep in flight, by its
// memory, and whether a frame is worth saving, by the clock. These show it the simulated machine,
// which has 2 GB for each thread, and on which time passes as if each thread had a core.
#include <sched.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <ctime>

#include "base/parallel.hpp"

namespace esc::simulation {

// These take the calls of usable_memory and of steady_clock::now, through the linker's --wrap.
std::int64_t simulated_memory() __asm__("__wrap__ZN3esc13usable_memoryEv");
std::chrono::steady_clock::time_point simulated_now() __asm__(
    "__wrap__ZNSt6chrono3_V212steady_clock3nowEv");

std::int64_t simulated_memory() { return std::int64_t{2'000'000'000} * thread_count(); }

std::chrono::steady_clock::time_point simulated_now() {
  static const int kRealCores = [] {
    cpu_set_t allowed;
    return ::sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
  }();
  timespec time{};
  ::clock_gettime(CLOCK_MONOTONIC, &time);
  const auto real = std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
  return std::chrono::steady_clock::time_point(real / std::max(1, thread_count() / kRealCores));
}

}  // namespace esc::simulation
