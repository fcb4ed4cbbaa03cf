// The blocks of a long reference orbit that samples have opened.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "base/process_limits.hpp"

namespace esc {

/// Any number of threads may use it. A `Block` tells its `bytes()`.
template <class Block>
class BlockCache {
 public:
  /// Blocks stay open until they fill a quarter of the memory that the orbit leaves.
  BlockCache(std::size_t count, std::size_t orbit_bytes)
      : blocks_(count), room_((usable_memory() - static_cast<std::int64_t>(orbit_bytes)) / 4) {}
  BlockCache(const BlockCache&) = delete;
  BlockCache& operator=(const BlockCache&) = delete;
  ~BlockCache() {
    for (const auto& block : blocks_) delete block.load();
  }

  /// `make` must give the same block every time. It lasts at least until this thread opens another.
  template <class Make>
  const Block& open(std::int32_t index, Make make) const {
    if (const Block* known = blocks_[index].load(std::memory_order_acquire)) return *known;
    auto block = std::make_unique<Block>(make());
    if (room_ <= 0) {
      // Every sweep starts at the orbit's beginning, so the blocks that came first are the ones
      // most worth keeping.
      thread_local std::unique_ptr<Block> passing;
      passing = std::move(block);
      return *passing;
    }
    // Another thread may have made it meanwhile.
    const Block* known = nullptr;
    if (!blocks_[index].compare_exchange_strong(known, block.get())) return *known;
    room_ -= static_cast<std::int64_t>(block->bytes());
    return *block.release();
  }

 private:
  mutable std::vector<std::atomic<const Block*>> blocks_;  ///< null until opened
  mutable std::atomic<std::int64_t> room_;
};

}  // namespace esc
