#include "support/process.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <stdexcept>

namespace esc::test {
namespace {

std::string contents(std::FILE* file) {
  std::string text;
  std::array<char, 65536> block{};
  while (true) {
    const ssize_t got =
        pread(fileno(file), block.data(), block.size(), static_cast<off_t>(text.size()));
    if (got <= 0) return text;
    text.append(block.data(), static_cast<std::size_t>(got));
  }
}

}  // namespace

Process::Process(const std::vector<std::string>& command, const Launch& launch)
    : out_(std::tmpfile()), err_(std::tmpfile()) {
  if (out_ == nullptr || err_ == nullptr) throw std::runtime_error("no temporary file");
  std::vector<std::string> words = command;
  std::vector<char*> argv;
  argv.reserve(words.size() + 1);
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);

  pid_ = fork();
  if (pid_ < 0) throw std::runtime_error("fork failed");
  if (pid_ > 0) return;
  dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  dup2(launch.out >= 0 ? launch.out : fileno(out_), STDOUT_FILENO);
  dup2(launch.err >= 0 ? launch.err : fileno(err_), STDERR_FILENO);
  // A shell makes its background jobs ignore SIGINT, and we may be one.
  std::signal(SIGINT, SIG_DFL);
  if (launch.file_size_limit > 0) {
    const auto bytes = static_cast<rlim_t>(launch.file_size_limit);
    const rlimit limit{bytes, bytes};
    setrlimit(RLIMIT_FSIZE, &limit);
  }
  if (launch.directory.empty() || chdir(launch.directory.c_str()) == 0) {
    execvp(argv[0], argv.data());
  }
  _exit(127);
}

Process::~Process() {
  if (pid_ > 0) {
    kill(pid_, SIGKILL);
    waitpid(pid_, nullptr, 0);
  }
  std::fclose(out_);
  std::fclose(err_);
}

void Process::signal(int number) const {
  if (pid_ > 0) kill(pid_, number);
}

bool Process::running() const {
  siginfo_t info{};
  return pid_ > 0 &&
         waitid(P_PID, static_cast<id_t>(pid_), &info, WEXITED | WNOHANG | WNOWAIT) == 0 &&
         info.si_pid == 0;
}

std::string Process::out() const { return contents(out_); }
std::string Process::err() const { return contents(err_); }

Outcome Process::wait() {
  if (pid_ <= 0) throw std::logic_error("the process has been waited for already");
  int status = 0;
  while (waitpid(pid_, &status, 0) < 0) {
    if (errno != EINTR) throw std::runtime_error("waitpid failed");
  }
  pid_ = -1;
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), out(), err()};
}

std::vector<std::string> escapade_command(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), ESCAPADE_BINARY);
  return arguments;
}

Outcome run(const std::vector<std::string>& command, const Launch& launch) {
  return Process(command, launch).wait();
}

Outcome run_escapade(const std::vector<std::string>& arguments, const Launch& launch) {
  return run(escapade_command(arguments), launch);
}

bool have_program(const std::string& name) {
  return run({"sh", "-c", "command -v \"$1\"", "sh", name}).status == 0;
}

}  // namespace esc::test
