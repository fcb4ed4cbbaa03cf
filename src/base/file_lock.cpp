#include "base/file_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

namespace esc {

FileLock::~FileLock() {
  // A file of that name with anything in it is someone else's.
  if (file_.is_open() && ::lseek(file_.descriptor(), 0, SEEK_END) == 0) ::unlink(path_.c_str());
}

bool FileLock::try_to_take() {
  File file(::open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666), path_);
  // Another user's file can still be locked, on most file systems.
  if (!file.is_open()) file = File(::open(path_.c_str(), O_RDONLY | O_CLOEXEC | O_NOFOLLOW), path_);
  if (!file.is_open()) return true;
  if (::flock(file.descriptor(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) return false;
  // The last holder may have removed it between our open and our lock.
  if (!file.is_named(path_)) return false;
  file_ = std::move(file);
  return true;
}

}  // namespace esc
