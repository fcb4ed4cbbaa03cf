// Lets processes take turns at some work, through a file that exists while one of them has its
// turn.
#pragma once

#include <string>

#include "base/file.hpp"

namespace esc {

class FileLock {
 public:
  explicit FileLock(std::string path) : path_(std::move(path)) {}
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock();

  /// False while another process has it. Where the file can't be made or locked, working is better
  /// than waiting, so that counts as success.
  [[nodiscard]] bool try_to_take();

 private:
  std::string path_;
  File file_;
};

}  // namespace esc
