#include "base/process_limits.hpp"

#include <gmp.h>
#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <fstream>
#include <mutex>
#include <new>
#include <thread>
#include <vector>

#include "base/control_groups.hpp"

#ifdef __linux__
#include <malloc.h>
#include <sys/syscall.h>
#endif

/// GMP exports it, but leaves it out of its header. Null in a GMP that has no such function.
extern "C" [[gnu::weak]] void* __gmp_default_allocate(std::size_t);

namespace esc {
namespace {

std::atomic<std::uint64_t> heap_per_thread{std::uint64_t{64} << 20U};

/// A field of /proc/self/statm, counted from 0.
std::uint64_t bytes_in_use(int field) {
  std::ifstream sizes("/proc/self/statm");
  std::uint64_t pages = 0;
  for (int k = 0; k <= field; ++k) sizes >> pages;
  return pages * static_cast<std::uint64_t>(::sysconf(_SC_PAGESIZE));
}

struct TrialThread {
  std::mutex* gate = nullptr;
  pthread_t handle{};
  long id = 0;

  static void* run(void* argument) {
    auto& self = *static_cast<TrialThread*>(argument);
#ifdef __linux__
    self.id = ::syscall(SYS_gettid);
#endif
    const std::lock_guard wait(*self.gate);
    return nullptr;
  }

  void join() const {
    ::pthread_join(handle, nullptr);
#ifdef __linux__
    // The kernel counts a thread against the limit for a moment after it can be joined.
    for (int tries = 0; tries < 1000 && ::syscall(SYS_tgkill, ::getpid(), id, 0) == 0; ++tries) {
      std::this_thread::yield();
    }
#endif
  }
};

void* or_bad_alloc(void* memory) {
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

}  // namespace

std::optional<std::uint64_t> memory_left() {
  std::optional<std::uint64_t> least;
  for (const auto& [resource, field] : {std::pair{RLIMIT_AS, 0}, {RLIMIT_DATA, 5}}) {
    rlimit limit{};
    if (::getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) continue;
    const std::uint64_t most = limit.rlim_cur;
    least = std::min(least.value_or(most), most - std::min(most, bytes_in_use(field)));
  }
  return least;
}

std::int64_t usable_memory() {
  double least =
      static_cast<double>(::sysconf(_SC_PHYS_PAGES)) * static_cast<double>(::sysconf(_SC_PAGESIZE));
  least = std::min(least, memory_quota().value_or(least));
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (::getrlimit(resource, &limit) != 0) continue;
    least = std::min(least, static_cast<double>(limit.rlim_cur));
  }
  return static_cast<std::int64_t>(least);
}

bool has_low_process_limit() {
  rlimit limit{};
  return ::getrlimit(RLIMIT_NPROC, &limit) == 0 && limit.rlim_cur < 10'000;
}

int startable_threads(int wanted, std::size_t stack_bytes) {
  std::mutex gate;
  std::vector<TrialThread> threads(wanted, {&gate});
  pthread_attr_t attributes;
  ::pthread_attr_init(&attributes);
  if (stack_bytes > 0) ::pthread_attr_setstacksize(&attributes, stack_bytes);
  int started = 0;
  gate.lock();
  for (TrialThread& thread : threads) {
    if (::pthread_create(&thread.handle, &attributes, TrialThread::run, &thread) != 0) break;
    ++started;
  }
  gate.unlock();
  for (int k = 0; k < started; ++k) threads[k].join();
  ::pthread_attr_destroy(&attributes);
  return started;
}

std::uint64_t heap_bytes_per_thread() { return heap_per_thread; }

void share_one_heap() {
#ifdef M_ARENA_MAX
  ::mallopt(M_ARENA_MAX, 1);
#endif
  heap_per_thread = 0;
}

void return_free_memory() {
#ifdef __GLIBC__
  ::malloc_trim(0);
#endif
}

void throw_when_gmp_runs_out() {
  static std::once_flag once;
  std::call_once(once, [] {
    void* (*allocate)(std::size_t) = nullptr;
    mp_get_memory_functions(&allocate, nullptr, nullptr);
    if (allocate != __gmp_default_allocate) return;
    // The defaults are malloc, realloc and free too, so numbers that exist already stay valid.
    mp_set_memory_functions([](std::size_t size) { return or_bad_alloc(std::malloc(size)); },
                            [](void* old, std::size_t /*old_size*/, std::size_t size) {
                              return or_bad_alloc(std::realloc(old, size));
                            },
                            nullptr);
  });
}

std::uint64_t peak_memory() {
#ifdef __APPLE__
  constexpr std::uint64_t kUnit = 1;
#else
  constexpr std::uint64_t kUnit = 1024;
#endif
  rusage usage{};
  ::getrusage(RUSAGE_SELF, &usage);
  return static_cast<std::uint64_t>(usage.ru_maxrss) * kUnit;  // NOLINT(*-union-access)
}

}  // namespace esc
