// Big buffers are reused and never zero-filled: either would cost as much as compressing them.
#pragma once

#include <cstddef>
#include <deque>
#include <memory>
#include <mutex>
#include <span>
#include <utility>
#include <vector>

#include "base/parallel.hpp"

namespace esc {

class Buffer {
 public:
  /// At least `size` bytes, of unspecified contents.
  std::span<std::byte> take(std::size_t size) {
    if (size > capacity_) {
      data_ = std::make_unique_for_overwrite<std::byte[]>(size);  // NOLINT(*-avoid-c-arrays)
      capacity_ = size;
    }
    return {data_.get(), size};
  }
  [[nodiscard]] std::byte* data() { return data_.get(); }
  [[nodiscard]] const std::byte* data() const { return data_.get(); }

 private:
  std::unique_ptr<std::byte[]> data_;  // NOLINT(*-avoid-c-arrays)
  std::size_t capacity_ = 0;
};

/// Lends objects, the most recently used first, since that one is still in the cache. Thread-local
/// ones would not do: a TBB thread that waits for tiles may start on another band meanwhile.
template <class T>
class Pool {
 public:
  T& borrow() {
    const std::lock_guard lock(mutex_);
    if (idle_.empty()) return all_.emplace_back();
    T& item = *idle_.back();
    idle_.pop_back();
    return item;
  }
  /// What is never given back is freed with the pool.
  void give_back(T& item) {
    const std::lock_guard lock(mutex_);
    idle_.push_back(&item);
  }
  /// Frees what the idle objects hold, in parallel, since with many threads that is gigabytes.
  void free_idle() {
    std::unique_lock lock(mutex_);
    const std::vector<T*> idle = std::exchange(idle_, {});
    lock.unlock();
    for_each_index(std::ssize(idle), [&](std::int64_t k) { *idle[k] = T(); });
  }

 private:
  std::mutex mutex_;
  std::deque<T> all_;
  std::vector<T*> idle_;
};

}  // namespace esc
