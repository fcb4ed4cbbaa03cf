// ffmpeg, run as a program.
#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "base/control.hpp"
#include "base/file.hpp"

namespace esc {

/// Every failure is a RunError that quotes ffmpeg. The process should ignore SIGPIPE.
class Ffmpeg {
 public:
  /// What becomes of a part of the input that can't be decoded.
  enum class Damage { fatal, skipped };

  explicit Ffmpeg(const std::vector<std::string>& arguments, Damage damage = Damage::fatal);
  Ffmpeg(const Ffmpeg&) = delete;
  Ffmpeg& operator=(const Ffmpeg&) = delete;
  /// Kills it, unless it has finished.
  ~Ffmpeg();

  /// To its standard input.
  void write(Bytes bytes);
  /// Ends its input, and waits for it. Returns its standard output.
  std::string finish();

  /// Keeps ffmpeg from taking a name such as "-x.mp4" or "a:b.mp4" for an option or a protocol.
  static std::string file_argument(const std::string& path);
  /// Whether it failed for want of the encoder that it was asked for.
  static bool lacks_encoder(const RunError& error);

 private:
  Damage damage_;
  File output_ = File::scratch();
  File log_ = File::scratch();
  File input_;
  pid_t process_ = -1;
};

}  // namespace esc
