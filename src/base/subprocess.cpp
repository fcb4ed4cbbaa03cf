#include "base/subprocess.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <system_error>

#include "base/text.hpp"

#ifdef __APPLE__
#include <crt_externs.h>
#endif

namespace esc {
namespace {

#ifdef __APPLE__
// macOS can't make a pipe close-on-exec in one step, but can keep all descriptors from a child.
constexpr short kSpawnFlags = POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_CLOEXEC_DEFAULT;

char** environment() { return *_NSGetEnviron(); }  // its shared libraries can't see `environ`

int open_pipe(int* ends) {
  if (::pipe(ends) != 0) return -1;
  for (const int end : {ends[0], ends[1]}) ::fcntl(end, F_SETFD, FD_CLOEXEC);
  return 0;
}
#else
constexpr short kSpawnFlags = POSIX_SPAWN_SETPGROUP;

char** environment() { return environ; }

int open_pipe(int* ends) { return ::pipe2(ends, O_CLOEXEC); }
#endif

/// posix_spawnp may tell of a missing program only by its exit status, as it does under qemu.
bool is_missing(const std::string& program) {
  const char* path = std::getenv("PATH");
  if (path == nullptr || program.find('/') != program.npos) return false;
  return std::ranges::none_of(split(path, ':'), [&](std::string_view folder) {
    return ::access((std::filesystem::path(folder) / program).c_str(), F_OK) == 0;
  });
}

}  // namespace

std::array<int, 2> make_pipe() {
  std::array<int, 2> ends{};
  if (open_pipe(ends.data()) != 0) throw std::system_error(errno, std::generic_category());
#ifdef F_SETPIPE_SZ
  // A frame then passes in a few turns of each process, not a hundred. It does no harm to fail.
  ::fcntl(ends[1], F_SETPIPE_SZ, 1 << 19);
#endif
  return ends;
}

pid_t spawn(const std::vector<std::string>& command, const std::array<int, 3>& descriptors) {
  if (is_missing(command.front())) throw std::system_error(ENOENT, std::generic_category());
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (const std::string& word : command) words.push_back(const_cast<char*>(word.c_str()));
  words.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int k = 0; k < 3; ++k) {
    if (descriptors[k] < 0) {
      posix_spawn_file_actions_addopen(&actions, k, "/dev/null", O_RDWR, 0);
    } else {
      posix_spawn_file_actions_adddup2(&actions, descriptors[k], k);
    }
  }
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, kSpawnFlags);
  pid_t process = -1;
  const int error =
      posix_spawnp(&process, words[0], &actions, &attributes, words.data(), environment());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::system_error(error, std::generic_category());
  return process;
}

int wait_for(pid_t process) {
  int status = 0;
  while (::waitpid(process, &status, 0) < 0 && errno == EINTR) {
  }
  return WIFSIGNALED(status) ? -WTERMSIG(status) : WEXITSTATUS(status);
}

}  // namespace esc
