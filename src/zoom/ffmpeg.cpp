#include "zoom/ffmpeg.hpp"

#include <algorithm>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <system_error>
#include <utility>

#include "base/subprocess.hpp"
#include "base/text.hpp"

namespace esc {
namespace {

std::string contents_of(const File& file) {
  std::string text(file.size(), ' ');
  return file.read_at(0, std::as_writable_bytes(std::span(text))) ? text : "";
}

/// SVT-AV1 ignores ffmpeg's level of logging, and its chatter would crowd out the cause.
std::string without_chatter(const std::string& log) {
  std::string rest;
  for (const TextLine& line : lines_of(log)) {
    if (line.text.starts_with("Svt[info]") || line.text.starts_with("Svt[warn]")) continue;
    rest += fmt::format("{}\n", line.text);
  }
  return rest;
}

}  // namespace

Ffmpeg::Ffmpeg(const std::vector<std::string>& arguments, Damage damage) : damage_(damage) {
  std::array<int, 2> ends{};
  try {
    ends = make_pipe();
  } catch (const std::system_error& error) {
    fail("cannot start ffmpeg: {}", error.code().message());
  }
  const File its_end(ends[0], "ffmpeg");
  input_ = File(ends[1], "ffmpeg");
  std::vector<std::string> command{"ffmpeg", "-nostdin", "-loglevel", "error", "-y"};
  // With this, a failure to write the end of a file shows in the exit status too.
  if (damage == Damage::fatal) command.emplace_back("-xerror");
  command.insert(command.end(), arguments.begin(), arguments.end());
  try {
    process_ = spawn(command, {its_end.descriptor(), output_.descriptor(), log_.descriptor()});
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
  std::string log = without_chatter(contents_of(log_));
  const auto says = [&](const char* words) { return log.find(words) != std::string::npos; };
  // Before version 6.1 it may exit with 0 after failing to close a file.
  const bool failed =
      damage_ == Damage::fatal ? says("Error ") : says("Error writing") || says("Error closing");
  if (status == 0 && !failed) return contents_of(output_);
  log.resize(std::min<std::size_t>(log.size(), 1000));
  fail("ffmpeg failed ({}){}{}", status < 0 ? strsignal(-status) : fmt::format("status {}", status),
       log.empty() ? "" : ": ", trim(log));
}

std::string Ffmpeg::file_argument(const std::string& path) {
  return "file:" + std::filesystem::absolute(path).string();
}

bool Ffmpeg::lacks_encoder(const RunError& error) {
  // Without the encoder, ffmpeg mostly stumbles over that encoder's options first.
  const std::string_view said = error.what();
  return said.find("Unrecognized option") != said.npos || said.find("Unknown encoder") != said.npos;
}

}  // namespace esc
