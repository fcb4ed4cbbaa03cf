// Records each ffmpeg as tasks too. Its CPU time is measured, but how its threads wait for one
// another can't be seen from outside, so that is a model of ffmpeg 5 with x264:
//
// - The main thread starts up, takes in each frame, and at last shuts down. These tasks are
//   measured one by one. A write of ours waits until the frame before it has been taken in.
// - The other threads' time is shared equally among the frames. A frame is encoded once x264's
//   look-ahead has filled, and the main thread waits if it gets further ahead than that.
// - Six frames are encoded at once at most, although there are eight threads, since each frame
//   waits for rows of earlier ones. It is fewer if one thread did more than a sixth of the work.
#include <spawn.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <map>
#include <mutex>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "recorder.hpp"

namespace esc::simulation {

// The linker's --wrap puts these in the place of the C library's.
ssize_t real_write(int descriptor, const void* data, std::size_t size) __asm__("__real_write");
ssize_t recorded_write(int descriptor, const void* data, std::size_t size) __asm__("__wrap_write");
pid_t recorded_waitpid(pid_t process, int* status, int options) __asm__("__wrap_waitpid");
int real_adddup2(posix_spawn_file_actions_t* actions, int from,
                 int to) __asm__("__real_posix_spawn_file_actions_adddup2");
decltype(real_adddup2) recorded_adddup2 __asm__("__wrap_posix_spawn_file_actions_adddup2");
int real_spawn(pid_t* process, const char* name, const posix_spawn_file_actions_t* actions,
               const posix_spawnattr_t* attributes, char* const* words,
               char* const* environment) __asm__("__real_posix_spawnp");
decltype(real_spawn) recorded_spawn __asm__("__wrap_posix_spawnp");

namespace {

namespace fs = std::filesystem;

constexpr std::size_t kLookAhead = 40;
constexpr std::size_t kFrameThreads = 8;
constexpr double kMostFramesAtOnce = 6;

double seconds_of_thread(const fs::path& folder) {
  double nanoseconds = 0;
  std::ifstream(folder / "schedstat") >> nanoseconds;
  return nanoseconds * 1e-9;
}

/// One thread at a time talks to it.
class Child {
 public:
  Child(pid_t process, std::size_t spawner)
      : process_(process), folder_("/proc/" + std::to_string(process)), fed_by_(spawner) {}

  ssize_t write_frame(int descriptor, const void* data, std::size_t size) {
    const std::size_t caller = end_task(false);
    const std::size_t intake = next_number();
    begin_task({caller, intake}, false);
    const ssize_t written = real_write(descriptor, data, size);
    const std::size_t writer = end_task(false);

    std::vector<std::size_t> after{fed_by_};
    if (encodings_.size() >= kFrameThreads)
      after.push_back(encodings_[encodings_.size() - kFrameThreads].number);
    const double before = std::exchange(main_seconds_, seconds_of_thread(folder_));
    record(intake, {main_seconds_ - before, after, false, false});
    if (++frames_ > kLookAhead) encodings_.push_back({next_number(), intake});
    fed_by_ = writer;
    begin_task({writer}, false);
    return written;
  }

  pid_t wait(int* status) {
    const std::size_t caller = end_task(false);
    const double busiest = watch_until_exit();
    const double main = seconds_of_thread(folder_);
    rusage usage{};
    const pid_t result = ::wait4(process_, status, 0, &usage);
    const double others = std::max(0.0, seconds_in(usage) - main);

    std::vector<std::size_t> ends{caller};
    while (encodings_.size() < frames_) encodings_.push_back({next_number(), caller});
    const auto at_once = static_cast<std::size_t>(
        std::clamp(others / std::max(busiest, 1e-9), 1.0, kMostFramesAtOnce));
    for (std::size_t k = 0; k < frames_; ++k) {
      Task task{others / static_cast<double>(frames_), {encodings_[k].after}, false, false};
      if (k >= at_once) task.after.push_back(encodings_[k - at_once].number);
      record(encodings_[k].number, task);
      ends.push_back(encodings_[k].number);
    }
    const std::size_t exit = next_number();
    record(exit, {main - main_seconds_ + (frames_ == 0 ? others : 0), ends, false, false});
    begin_task({caller, exit}, false);
    return result;
  }

 private:
  struct Encoding {
    std::size_t number, after;
  };

  /// Returns the most CPU time of any thread but the main one, which is lost when the thread ends.
  [[nodiscard]] double watch_until_exit() const {
    double busiest = 0;
    for (siginfo_t ended{}; ::waitid(P_PID, process_, &ended, WEXITED | WNOWAIT | WNOHANG) == 0 &&
                            ended.si_pid == 0;) {
      std::error_code gone;
      for (fs::directory_iterator thread(folder_ / "task", gone), end; thread != end;
           thread.increment(gone)) {
        if (thread->path().filename() == folder_.filename()) continue;
        busiest = std::max(busiest, seconds_of_thread(thread->path()));
      }
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
    }
    return busiest;
  }

  pid_t process_;
  fs::path folder_;
  std::size_t fed_by_;  ///< our latest task that gave it something to do
  std::size_t frames_ = 0;
  double main_seconds_ = 0;  ///< recorded so far
  std::vector<Encoding> encodings_;
};

/// Both ends of a pipe have the same number. Other files have 0.
ino_t pipe_number(int descriptor) {
  struct stat status {};
  return ::fstat(descriptor, &status) == 0 && S_ISFIFO(status.st_mode) ? status.st_ino : 0;
}

std::mutex mutex;
std::map<pid_t, Child> children;
std::map<ino_t, Child*> readers;
thread_local ino_t next_input = 0;

}  // namespace

int recorded_adddup2(posix_spawn_file_actions_t* actions, int from, int to) {
  if (to == STDIN_FILENO) next_input = pipe_number(from);
  return real_adddup2(actions, from, to);
}

int recorded_spawn(pid_t* process, const char* name, const posix_spawn_file_actions_t* actions,
                   const posix_spawnattr_t* attributes, char* const* words,
                   char* const* environment) {
  const int error = real_spawn(process, name, actions, attributes, words, environment);
  if (error != 0) return error;
  const std::size_t spawner = end_task(false);
  {
    const std::lock_guard lock(mutex);
    Child& child = children.insert_or_assign(*process, Child(*process, spawner)).first->second;
    if (next_input != 0) readers[std::exchange(next_input, 0)] = &child;
  }
  begin_task({spawner}, false);
  return 0;
}

ssize_t recorded_write(int descriptor, const void* data, std::size_t size) {
  std::unique_lock lock(mutex);
  const auto reader = readers.find(pipe_number(descriptor));
  Child* child = reader != readers.end() ? reader->second : nullptr;
  lock.unlock();
  return child != nullptr ? child->write_frame(descriptor, data, size)
                          : real_write(descriptor, data, size);
}

pid_t recorded_waitpid(pid_t process, int* status, int /*options*/) {
  std::unique_lock lock(mutex);
  Child& child = children.at(process);
  lock.unlock();
  return child.wait(status);
}

}  // namespace esc::simulation
