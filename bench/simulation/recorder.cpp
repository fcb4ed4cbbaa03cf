#include "recorder.hpp"

#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <string>
#include <utility>

namespace esc::simulation {
namespace {

double thread_seconds() {
  timespec time{};
  ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) * 1e-9;
}

double seconds_used(decltype(RUSAGE_SELF) who) {
  rusage usage{};
  ::getrusage(who, &usage);
  return seconds_in(usage);
}

/// A thread with a core to itself keeps its cache. Long turns bring that about here too, for all
/// later threads and processes. Kernels before Linux 6.12 ignore the length.
void ask_for_long_turns() {
  struct {
    std::uint32_t size = 48, policy = SCHED_BATCH;
    std::uint64_t flags = 0;
    std::int32_t nice = ::getpriority(PRIO_PROCESS, 0);
    std::uint32_t priority = 0;
    std::uint64_t nanoseconds = 50'000'000, deadline = 0, period = 0;
  } const attributes;
  ::syscall(SYS_sched_setattr, 0, &attributes, 0);
}

/// Its `seconds` are the thread's at its beginning.
thread_local Task current;

class TraceFile {
 public:
  TraceFile() {
    const char* path = std::getenv("ESCAPADE_TRACE");  // NOLINT(concurrency-mt-unsafe)
    path_ = path != nullptr ? path : "";
    file_ = std::fopen(path_.c_str(), "we");
    if (file_ != nullptr) return;
    std::perror("cannot write the file that ESCAPADE_TRACE names");
    std::_Exit(2);
  }

  void add(std::size_t number, const Task& task) {
    std::string line = std::to_string(number) + " ";
    line += std::to_string(static_cast<long long>(task.seconds * 1e9)) + "e-9";
    line += task.takes_thread ? " 1" : " 0";
    line += task.frees_thread ? " 1" : " 0";
    for (const std::size_t earlier : task.after) line += " " + std::to_string(earlier);
    line += '\n';
    if (std::fputs(line.c_str(), file_) < 0) std::abort();
  }

  void close() {
    if (std::fclose(file_) != 0) std::abort();
    std::ofstream(path_ + ".cpu") << std::to_string(seconds_used(RUSAGE_SELF) +
                                                    seconds_used(RUSAGE_CHILDREN));
  }

 private:
  std::string path_;
  std::FILE* file_;
};

TraceFile& trace_file() {
  static TraceFile file;
  return file;
}

}  // namespace

double seconds_in(const rusage& usage) {
  return static_cast<double>(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
         static_cast<double>(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) * 1e-6;
}

std::size_t next_number() {
  static std::atomic<std::size_t> count = 0;
  return count++;
}

void record(std::size_t number, const Task& task) { trace_file().add(number, task); }

void begin_task(std::vector<std::size_t> after, bool takes_thread) {
  current.after = std::move(after);
  current.takes_thread = takes_thread;
  current.seconds = thread_seconds();
}

std::size_t end_task(bool frees_thread) {
  current.seconds = thread_seconds() - current.seconds;
  current.frees_thread = frees_thread;
  const std::size_t number = next_number();
  record(number, current);
  return number;
}

// The linker's --wrap puts this in the place of main.
int real_main(int argc, char** argv) __asm__("__real_main");
int recorded_main(int argc, char** argv) __asm__("__wrap_main");

int recorded_main(int argc, char** argv) {
  ask_for_long_turns();
  const int status = real_main(argc, argv);
  end_task();
  trace_file().close();
  return status;
}

}  // namespace esc::simulation
