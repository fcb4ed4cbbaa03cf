// The folder beside an unfinished video. Each piece of saved work has its checksum in its name, so
// a torn or altered one is simply not found, whatever reached the disk first.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <string>

#include "image/file.hpp"

namespace esc {

/// Hands `size` bytes from the start of a file to `take`, piece by piece, and returns a checksum.
std::uint32_t read_through(const File& file, std::uint64_t size,
                           const std::function<void(Bytes)>& take = {});

/// The caller holds the output's lock, through an OutputFile.
class WorkFolder {
 public:
  /// Paths by the number of their first frame.
  using Pieces = std::map<std::int64_t, std::string>;

  WorkFolder(const std::string& output, std::string_view suffix);

  [[nodiscard]] std::string path() const { return path_; }
  [[nodiscard]] std::string operator/(const std::string& name) const { return path_ / name; }
  /// A name for this process alone, since an ffmpeg may outlive a run that was killed.
  [[nodiscard]] std::string scratch(const std::string& name) const;

  void create() const;
  /// Removes the folder, and the kinds of file that are ever put in it.
  void remove() const;

  /// Renames a finished file into a piece, and returns the new path.
  [[nodiscard]] std::string keep(const std::string& file, std::int64_t frame,
                                 const std::string& extension) const;
  /// The sound pieces with that extension. It removes the others.
  [[nodiscard]] Pieces find(const std::string& extension) const;
  /// From the oldest file to the newest.
  [[nodiscard]] double seconds_of_work() const;

 private:
  [[nodiscard]] std::vector<std::filesystem::path> files() const;

  std::filesystem::path path_;
};

}  // namespace esc
