// How long-running work talks to its caller: the library never prints and has no global state.
#pragma once

#include <atomic>
#include <functional>
#include <string>
#include <string_view>

#include "base/error.hpp"

namespace esc {

struct Progress {
  std::string_view stage;   ///< "reference orbit", "rendering"
  std::string_view unit{};  ///< what `done` counts: "px", "iterations", "frames"; empty for nothing
  double done = 0;
  double total = 0;  ///< 0 if it is not known
};

struct Control {
  /// Called from any thread, but from one at a time.
  std::function<void(const Progress&)> on_progress;
  std::function<void(const std::string&)> on_warning;
  const std::atomic<bool>* cancel = nullptr;

  void report(const Progress& progress) const {
    if (on_progress) on_progress(progress);
  }
  void warn(const std::string& message) const {
    if (on_warning) on_warning(message);
  }
  /// Without progress or warnings, for work that the user need not hear of.
  [[nodiscard]] Control quiet() const { return {{}, {}, cancel}; }
  [[nodiscard]] bool cancelled() const {
    return cancel != nullptr && cancel->load(std::memory_order_relaxed);
  }
  void check() const {
    if (cancelled()) throw Cancelled();
  }
};

}  // namespace esc
