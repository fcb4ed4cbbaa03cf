// A pseudo-terminal, for what a program prints only to a person.
#pragma once

#include <string>

namespace esc::test {

class Terminal {
 public:
  Terminal();
  ~Terminal();
  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;

  /// For a program to write to. It holds only a few kilobytes that have not been read.
  [[nodiscard]] int descriptor() const { return program_end_; }
  /// All that has been written so far.
  const std::string& shown();

 private:
  int our_end_;
  int program_end_ = -1;
  std::string shown_;
};

}  // namespace esc::test
