// The exceptions that Escapade throws. Each message names the cause and, if there is one, the
// remedy.
#pragma once

#include <stdexcept>

namespace escapade {

/// The request is wrong, and nothing was changed. The command line exits with 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The work failed on the way, as on a full disk. The command line exits with 1.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The caller's cancel flag was set. The command line exits with 130.
class Cancelled : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  Cancelled() : std::runtime_error("interrupted") {}
};

}  // namespace escapade
