// Writes a file so that it appears whole or not at all.
#pragma once

#include <chrono>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

#include "base/file.hpp"

namespace esc {

/// A sync takes longer than a whole small render, which is cheaper to repeat than to insure.
inline constexpr std::chrono::seconds kWorthSyncing{2};

/// The bytes go to "<path>.partial", which commit() renames. A symbolic link is followed and stays.
/// "-" (standard output), devices and FIFOs are streams, which are written directly.
///
/// The process should ignore SIGPIPE and SIGXFSZ, so that those failures become RunErrors.
class OutputFile {
 public:
  /// What to do with a partial file that an earlier process left.
  enum class Leftover { discard, keep };

  /// Throws InputError if `path` can't be written, or if another process is writing it.
  explicit OutputFile(const std::string& path, Leftover leftover = Leftover::discard);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  /// Without commit(), removes the partial file, unless it is to be kept.
  ~OutputFile();

  void write(Bytes bytes) const { file_.write(bytes); }
  void write(std::string_view text) const { file_.write(bytes_of(text)); }
  /// Replaces the target. Work of more than a moment is synced to the disk first.
  void commit();

  void keep_partial(bool keep) { keep_ = keep; }
  [[nodiscard]] const File& file() const { return file_; }
  [[nodiscard]] bool is_stream() const { return partial_.empty(); }
  /// The path with links followed.
  [[nodiscard]] const std::string& target() const { return target_; }

 private:
  void open_partial(const std::string& path);

  std::string target_;
  std::string partial_;
  File file_;
  bool keep_ = false;
  std::chrono::steady_clock::time_point opened_ = std::chrono::steady_clock::now();
};

/// The file that OutputFile would replace, which need not exist yet.
std::string follow_links(const std::string& path);

/// Whether OutputFile would write `path` directly.
bool is_stream(const std::string& path);

/// Throws the InputError that OutputFile would for an unwritable path, and touches nothing.
void check_writable(const std::string& path);

/// `path + suffix`, shortened if that is too long for a file name.
std::string sibling_path(const std::string& path, std::string_view suffix);

/// Writes a whole file through an OutputFile.
void write_atomically(const std::string& path, std::string_view contents);

/// The same for a file that several processes, on any machines, may write at once with the same
/// contents. A killed one leaves a file whose name ends in ".tmp". It is not synced, so the
/// contents need a checksum.
void write_shared_file(const std::string& path, std::initializer_list<Bytes> pieces);

/// The bytes that are free on the disk that `path` is to be on; empty for a stream.
std::optional<std::uint64_t> free_space(const std::string& path);

}  // namespace esc
