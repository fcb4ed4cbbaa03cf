// Runs programs, without a shell, and captures what they write.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <cstdio>
#include <string>
#include <vector>

namespace esc::test {

struct Outcome {
  int status = 0;  ///< the exit status, or minus the signal that killed it
  std::string out, err;
};

struct Launch {
  std::string directory{};           ///< to run in; empty: ours
  std::int64_t file_size_limit = 0;  ///< bytes; 0: none
  int out = -1;                      ///< a descriptor for standard output; -1: capture it
  int err = -1;                      ///< the same for standard error
};

/// A running program, which is killed if it outlives this object.
class Process {
 public:
  /// The first word is looked up in PATH; the status is 127 if it is not there.
  explicit Process(const std::vector<std::string>& command, const Launch& launch = {});
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  void signal(int number) const;
  [[nodiscard]] pid_t pid() const { return pid_; }
  [[nodiscard]] bool running() const;
  /// What it has written so far.
  [[nodiscard]] std::string out() const;
  [[nodiscard]] std::string err() const;
  Outcome wait();

 private:
  std::FILE* out_;
  std::FILE* err_;
  pid_t pid_ = -1;
};

/// The built binary, then `arguments`.
std::vector<std::string> escapade_command(std::vector<std::string> arguments);
Outcome run(const std::vector<std::string>& command, const Launch& launch = {});
Outcome run_escapade(const std::vector<std::string>& arguments, const Launch& launch = {});
bool have_program(const std::string& name);

}  // namespace esc::test
