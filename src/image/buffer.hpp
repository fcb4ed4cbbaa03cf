// Big buffers are reused and never zero-filled: either would cost as much as compressing them.
#pragma once

#include <cstddef>
#include <deque>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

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

 private:
  std::mutex mutex_;
  std::deque<T> all_;
  std::vector<T*> idle_;
};

}  // namespace esc
