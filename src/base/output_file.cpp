#include "base/output_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <random>

#include "base/checksum.hpp"
#include "base/error.hpp"

namespace esc {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kLongestName = 255;
constexpr int kMostLinks = 40;

fs::path directory_of(const fs::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

/// The links under /proc, and on macOS the files in /dev/fd, stand for open descriptors rather than
/// for names. /dev/stdout leads to one.
bool is_descriptor_link(const fs::path& path) {
  std::error_code error;
  const std::string directory = fs::canonical(directory_of(path), error);
  return directory == "/dev/fd" || (directory.starts_with("/proc/") && fs::is_symlink(path, error));
}

}  // namespace

std::string follow_links(const std::string& path) {
  fs::path target = path;
  std::error_code error;
  for (int links = 0; fs::is_symlink(target, error) && !is_descriptor_link(target); ++links) {
    if (links == kMostLinks) refuse("cannot write {}: {}", path, error_text(ELOOP));
    target = target.parent_path() / fs::read_symlink(target, error);
  }
  return target;
}

bool is_stream(const std::string& path) {
  std::error_code error;
  return path == "-" || fs::is_other(path, error) || is_descriptor_link(follow_links(path));
}

void check_writable(const std::string& path) {
  if (path.empty()) refuse("the output's name is empty");
  if (path == "-") return;
  std::error_code error;
  if (fs::is_directory(path, error) || path.back() == '/') {
    refuse("cannot write {}: it is a directory; name a file in it", path);
  }
  if (::access(path.c_str(), W_OK) != 0 && errno != ENOENT) {
    refuse("cannot write {}: {}", path, error_text(errno));
  }
  if (is_stream(path)) return;
  const std::string directory = directory_of(follow_links(path));
  if (::access(directory.c_str(), W_OK | X_OK) == 0) return;
  if (errno == ENOENT) refuse("cannot write {}: the directory {} does not exist", path, directory);
  refuse("cannot write {}: {}: {}", path, directory, error_text(errno));
}

std::string sibling_path(const std::string& path, std::string_view suffix) {
  const std::string name = fs::path(path).filename();
  if (name.size() + suffix.size() <= kLongestName) return path + std::string(suffix);
  return fs::path(path).replace_filename(
      fmt::format("escapade-{:08x}{}", crc32_of(bytes_of(name)), suffix));
}

OutputFile::OutputFile(const std::string& path, Leftover leftover) : target_(path) {
  check_writable(path);
  if (esc::is_stream(path)) {
    const int descriptor = path == "-" ? ::fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                                       : ::open(path.c_str(), O_WRONLY | O_TRUNC | O_CLOEXEC);
    if (descriptor < 0) refuse("cannot write {}: {}", path, error_text(errno));
    file_ = File(descriptor, path == "-" ? "standard output" : path);
    return;
  }
  target_ = follow_links(path);
  partial_ = sibling_path(target_, ".partial");
  open_partial(path);
  if (leftover == Leftover::discard) file_.truncate(0);
  keep_ = file_.size() > 0;
}

void OutputFile::open_partial(const std::string& path) {
  // The lock's last holder may rename or remove the file between our open and our lock.
  for (int attempt = 0; attempt < 100; ++attempt) {
    const int descriptor =
        ::open(partial_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (descriptor < 0) refuse("cannot write {}: {}: {}", path, partial_, error_text(errno));
    file_ = File(descriptor, path);
    // Any other error is a file system without locks, where working is better than refusing.
    if (::flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) break;
    if (file_.is_named(partial_)) return;
  }
  refuse("another process is writing {}; wait for it to end, or choose another name", path);
}

OutputFile::~OutputFile() {
  if (!is_stream() && file_.is_open() && !keep_) ::unlink(partial_.c_str());
}

void OutputFile::commit() {
  if (is_stream()) return file_.close();
  const bool durable = std::chrono::steady_clock::now() - opened_ >= kWorthSyncing;
  if (durable) file_.sync();
  // Closing a copy of the descriptor brings out late write errors while we still hold the lock.
  file_.duplicate().close();
  struct stat old {};
  if (::stat(target_.c_str(), &old) == 0) ::fchmod(file_.descriptor(), old.st_mode & 0777U);
  if (::rename(partial_.c_str(), target_.c_str()) != 0) {
    fail("cannot rename {} to {}: {}", partial_, target_, error_text(errno));
  }
  file_ = File();
  if (durable) {
    const File directory(::open(directory_of(target_).c_str(), O_RDONLY | O_CLOEXEC), target_);
    if (directory.is_open()) directory.sync();
  }
}

void write_atomically(const std::string& path, std::string_view contents) {
  OutputFile output(path);
  output.write(contents);
  output.commit();
}

void write_shared_file(const std::string& path, std::initializer_list<Bytes> pieces) {
  std::random_device random;
  const std::string scratch = fmt::format("{}.{:08x}{:08x}.tmp", path, random(), random());
  std::error_code error;
  try {
    File file = File::create(scratch);
    for (const Bytes piece : pieces) file.write(piece);
    file.close();
    std::filesystem::rename(scratch, path, error);
    if (error) fail("cannot write {}: {}", path, error.message());
  } catch (...) {
    std::filesystem::remove(scratch, error);
    throw;
  }
}

std::optional<std::uint64_t> free_space(const std::string& path) {
  if (is_stream(path)) return std::nullopt;
  std::error_code error;
  auto place = std::filesystem::weakly_canonical(std::filesystem::absolute(path), error);
  while (place.has_relative_path() && !std::filesystem::exists(place, error))
    place = place.parent_path();
  const auto space = std::filesystem::space(place, error);
  return error ? std::nullopt : std::optional<std::uint64_t>(space.available);
}

}  // namespace esc
