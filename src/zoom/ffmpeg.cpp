#include "zoom/ffmpeg.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <system_error>
#include <utility>

#include "base/subprocess.hpp"
#include "base/text.hpp"

namespace esc {

Ffmpeg::Ffmpeg(const std::vector<std::string>& arguments) {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) fail("cannot start ffmpeg: {}", error_text(errno));
  const File its_end(ends[0], "ffmpeg");
  input_ = File(ends[1], "ffmpeg");
#ifdef F_SETPIPE_SZ
  // A frame then passes in a few turns of each process, not a hundred. It does no harm to fail.
  ::fcntl(ends[1], F_SETPIPE_SZ, 1 << 19);
#endif
  // With -xerror, a failure to write the end of a file shows in the exit status too.
  std::vector<std::string> command{"ffmpeg", "-nostdin", "-loglevel", "error", "-xerror", "-y"};
  command.insert(command.end(), arguments.begin(), arguments.end());
  try {
    process_ = spawn(command, {its_end.descriptor(), log_.descriptor(), log_.descriptor()});
  } catch (const std::system_error& error) {
    if (error.code().value() == EAGAIN || error.code().value() == ENOMEM) {
      fail("cannot start ffmpeg: {}; try fewer --threads, or raise the limits of ulimit -u and -v",
           error.code().message());
    }
    fail(
        "cannot start ffmpeg: {}; install it (on Debian: apt-get install ffmpeg), or write "
        "frames with -o frames/%05d.png",
        error.code().message());
  }
}

Ffmpeg::~Ffmpeg() {
  if (process_ < 0) return;
  ::kill(process_, SIGKILL);
  wait_for(process_);
}

void Ffmpeg::write(Bytes bytes) {
  try {
    input_.write(bytes);
  } catch (const RunError&) {
    finish();
    fail("ffmpeg ended before it had read every frame");
  }
}

std::string Ffmpeg::finish() {
  input_ = File();
  const int status = wait_for(std::exchange(process_, -1));
  std::string log(log_.size(), ' ');
  if (!log_.read_at(0, std::as_writable_bytes(std::span(log)))) log.clear();
  // Before version 6.1 it may exit with 0 after failing to close a file.
  if (status == 0 && log.find("Error ") == std::string::npos) return log;
  log.resize(std::min<std::size_t>(log.size(), 1000));
  fail("ffmpeg failed ({}){}{}", status < 0 ? strsignal(-status) : fmt::format("status {}", status),
       log.empty() ? "" : ": ", trim(log));
}

std::string Ffmpeg::file_argument(const std::string& path) {
  return "file:" + std::filesystem::absolute(path).string();
}

}  // namespace esc
