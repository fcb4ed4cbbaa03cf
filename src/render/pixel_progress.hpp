// A still's progress. It goes by finished bands, and by tiles where those are slow to come, since a
// dense view can spend minutes on one band.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <mutex>

#include "base/control.hpp"

namespace esc {

/// Once it has started, any thread may call it.
class PixelProgress {
 public:
  explicit PixelProgress(const Control& control) : control_(control) {}

  /// Tiles before this don't count.
  void start(std::int64_t pixels) {
    total_ = pixels;
    painted_ = 0;
    if (pixels > 0) report(0);
  }

  void add_tile(std::int64_t pixels) {
    const std::int64_t painted = painted_ += pixels;
    if (total_ > 0 && Clock::now() >= due_.load()) report(painted);
  }

  void report(std::int64_t pixels) {
    const std::lock_guard lock(mutex_);
    due_ = Clock::now() + std::chrono::seconds(1);
    done_ = std::max(done_, pixels);
    control_.report({"rendering", "px", static_cast<double>(done_), static_cast<double>(total_)});
  }

 private:
  using Clock = std::chrono::steady_clock;

  const Control& control_;
  std::int64_t total_ = 0, done_ = 0;
  std::atomic<std::int64_t> painted_{0};
  std::atomic<Clock::time_point> due_{Clock::time_point()};
  std::mutex mutex_;
};

}  // namespace esc
