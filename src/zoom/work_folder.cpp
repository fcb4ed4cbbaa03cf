#include "zoom/work_folder.hpp"

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <vector>

#include "base/error.hpp"
#include "image/checksum.hpp"
#include "image/output_file.hpp"

namespace esc {
namespace {

namespace fs = std::filesystem;

std::string piece_name(const std::string& file, std::int64_t frame, const std::string& extension) {
  const File contents = File::open_to_read(file);
  return fmt::format("{:08}-{:08x}{}", frame, read_through(contents, contents.size()), extension);
}

}  // namespace

std::uint32_t read_through(const File& file, std::uint64_t size,
                           const std::function<void(Bytes)>& take) {
  std::vector<std::byte> buffer(std::min<std::uint64_t>(size, 1 << 20));
  std::uint32_t checksum = 1;
  for (std::uint64_t done = 0; done < size; done += buffer.size()) {
    buffer.resize(std::min<std::uint64_t>(buffer.size(), size - done));
    if (!file.read_at(done, buffer)) fail("{} shrank while it was being read", file.name());
    checksum = join_adler32(checksum, adler32_of(buffer), buffer.size());
    if (take) take(buffer);
  }
  return checksum;
}

WorkFolder::WorkFolder(const std::string& output, std::string_view suffix)
    : path_(sibling_path(output, suffix)) {}

std::string WorkFolder::scratch(const std::string& name) const {
  return path_ / fmt::format("{}-{}.tmp", name, ::getpid());
}

void WorkFolder::create() const {
  std::error_code error;
  fs::create_directory(path_, error);
  if (error) refuse("cannot make the folder {}: {}", path(), error.message());
}

void WorkFolder::remove() const {
  std::error_code ignored;
  for (const fs::path& file : files()) {
    const std::string kind = file.extension();
    if (kind == ".tmp" || kind == ".segment" || kind == ".frame" || file.stem() == "manifest") {
      fs::remove(file, ignored);
    }
  }
  fs::remove(path_, ignored);
}

std::string WorkFolder::keep(const std::string& file, std::int64_t frame,
                             const std::string& extension) const {
  const fs::path piece = path_ / piece_name(file, frame, extension);
  fs::rename(file, piece);
  return piece;
}

WorkFolder::Pieces WorkFolder::find(const std::string& extension) const {
  Pieces pieces;
  for (const fs::path& file : files()) {
    if (file.extension() != extension) continue;
    const std::int64_t frame = std::strtoll(file.filename().c_str(), nullptr, 10);
    if (file.filename() == piece_name(file, frame, extension)) {
      pieces[frame] = file;
    } else {
      fs::remove(file);
    }
  }
  return pieces;
}

double WorkFolder::seconds_of_work() const {
  std::vector<fs::file_time_type> times;
  for (const fs::path& file : files()) times.push_back(fs::last_write_time(file));
  if (times.empty()) return 0;
  const auto [oldest, newest] = std::ranges::minmax(times);
  return std::chrono::duration<double>(newest - oldest).count();
}

std::vector<fs::path> WorkFolder::files() const {
  std::error_code absent;
  return {fs::directory_iterator(path_, absent), fs::directory_iterator()};
}

}  // namespace esc
