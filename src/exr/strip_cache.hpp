// Shares a file's strips among threads, so that one which holds several bands is decompressed once.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>

#include "exr/exr_file.hpp"

namespace esc {

/// Keeps the strips that are in use, and the last two that were asked for.
class StripCache {
 public:
  /// The file outlives it.
  explicit StripCache(const ExrFile& file) : file_(file) {}

  /// Throws as ExrFile::read_strip does.
  [[nodiscard]] std::shared_ptr<const ExrStrip> strip(std::int64_t number);

 private:
  struct Entry {
    std::mutex reading;
    ExrStrip strip;
  };

  std::shared_ptr<Entry> entry_for(std::int64_t number);

  const ExrFile& file_;
  std::mutex mutex_;
  std::map<std::int64_t, std::weak_ptr<Entry>> entries_;
  std::array<std::shared_ptr<Entry>, 2> latest_;
};

}  // namespace esc
