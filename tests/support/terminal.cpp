#include "support/terminal.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>
#include <stdexcept>

namespace esc::test {

Terminal::Terminal() : our_end_(posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK)) {
  if (our_end_ >= 0 && grantpt(our_end_) == 0 && unlockpt(our_end_) == 0) {
    program_end_ = open(ptsname(our_end_), O_WRONLY | O_NOCTTY | O_CLOEXEC);
  }
  if (program_end_ < 0) throw std::runtime_error("no pseudo-terminal");
}

Terminal::~Terminal() {
  close(program_end_);
  close(our_end_);
}

const std::string& Terminal::shown() {
  for (char c = 0; read(our_end_, &c, 1) == 1;) shown_ += c;
  return shown_;
}

}  // namespace esc::test
