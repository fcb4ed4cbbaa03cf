// Standard error: progress as a bar on a terminal or as occasional lines in a log, and messages.
#pragma once

#include <condition_variable>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>

#include "base/control.hpp"

namespace esc::cli {

void show_progress(const Progress& progress);
/// Writes a line in place of the progress bar.
void show_line(std::string_view line);
void clear_progress();

/// While it lives, the latest progress is shown with its running time, however rarely it is
/// reported.
class ProgressClock {
 public:
  ProgressClock();
  ProgressClock(const ProgressClock&) = delete;
  ProgressClock& operator=(const ProgressClock&) = delete;
  ~ProgressClock();

 private:
  std::mutex mutex_;
  std::condition_variable stopped_;
  bool stop_ = false;
  std::thread thread_;
};

/// Seconds on a steady clock.
double now();

}  // namespace esc::cli
