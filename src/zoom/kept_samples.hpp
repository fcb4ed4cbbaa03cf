// Keeps blocks of escape data until they are coloured for the last time: in memory, or where that
// would take too much, in a temporary file.
#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <vector>

#include "base/file.hpp"
#include "sample/escape_buffer.hpp"

namespace esc {

/// Several threads may use one at once. It must outlive its blocks.
class KeptSamples {
 public:
  struct Block {
    int size = 0;
    std::shared_ptr<const EscapeBuffer> in_memory{};
    std::shared_ptr<const std::uint64_t> offset{};  ///< of its slot in the file
  };

  KeptSamples(Tracking tracking, bool in_file);

  static std::size_t bytes_per_sample(Tracking tracking);

  /// Throws RunError if the disk is full.
  Block keep(const EscapeBuffer& samples);
  /// Returns the block's own samples, or `out` once it has a copy.
  const EscapeBuffer& read(const Block& block, EscapeBuffer& out) const;

 private:
  std::shared_ptr<const std::uint64_t> take_slot();

  Tracking tracking_;
  File file_;
  std::mutex mutex_;
  std::uint64_t end_ = 0;
  std::vector<std::uint64_t> free_slots_;
};

}  // namespace esc
