#include "cli/console.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <system_error>

#include "base/process_limits.hpp"
#include "base/units.hpp"
#include "cli/command.hpp"

namespace esc::cli {
namespace {

constexpr double kFirstBar = 0.25;
constexpr double kBarInterval = 0.1;
constexpr double kFirstLogLine = 5;
constexpr double kLongestLogInterval = 300;

bool is_terminal() {
  const char* term = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (term == nullptr || std::string_view(term) != "dumb");
}

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

/// A render must not fail because its log does, so errors are ignored.
void write_error(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); }

class Console {
 public:
  void progress(const Progress& progress) {
    const std::lock_guard lock(mutex_);
    const double time = now();
    if (progress.stage != stage_ || progress.done < done_) {
      stage_ = progress.stage;
      stage_start_ = time;
      first_ = progress.done;
    }
    unit_ = progress.unit;
    done_ = progress.done;
    total_ = progress.total;
    show_if_due(time);
  }

  /// Shows the last report again, if it is time to.
  void repeat() {
    const std::lock_guard lock(mutex_);
    if (!stage_.empty()) show_if_due(now());
  }

  void write(std::string_view text) {
    const std::lock_guard lock(mutex_);
    write_error(fmt::format("{}{}", bar_shown_ ? "\r\x1B[K" : "", text));
    bar_shown_ = false;
  }

  void end_stage() {
    const std::lock_guard lock(mutex_);
    stage_.clear();
  }

 private:
  void show_if_due(double time) {
    if (time < due_) return;
    if (terminal_) {
      due_ = time + kBarInterval;
      draw_bar(figures(time - stage_start_));
    } else {
      // Lines grow rarer, so that a render of days leaves a log that can still be read.
      due_ = time + std::clamp((time - start_) / 4, kFirstLogLine, kLongestLogInterval);
      write_error(fmt::format("{}: {}\n", stage_, figures(time - stage_start_)));
    }
  }

  [[nodiscard]] double share() const {
    return total_ > 0 ? std::clamp(done_ / total_, 0.0, 1.0) : 0;
  }

  /// The time left is given only where the end is known, and some of the way has been timed.
  [[nodiscard]] std::string figures(double seconds) const {
    std::string text;
    if (total_ > 0) {
      text = fmt::format("{:3.0f}%  ", std::floor(100 * share()));
    } else if (!unit_.empty()) {
      text = format_amount(done_, unit_) + "  ";
    }
    if (done_ > first_ && seconds > 0) {
      const double rate = (done_ - first_) / seconds;
      text += fmt::format("{}/s  ", format_amount(rate, unit_));
      if (total_ > done_) return text + format_duration((total_ - done_) / rate) + " left";
    }
    return text + format_duration(seconds) + " so far";
  }

  void draw_bar(const std::string& text) {
    const std::size_t width = terminal_width() - 1;
    const std::size_t taken = stage_.size() + std::max<std::size_t>(text.size(), 40) + 4;
    const std::size_t cells =
        total_ > 0 ? std::min<std::size_t>(40, width > taken ? width - taken : 0) : 0;
    std::string bar(static_cast<std::size_t>(share() * static_cast<double>(cells)), '#');
    bar.resize(cells, '-');
    const std::string line = stage_ + (cells > 0 ? " [" + bar + "] " : ": ") + text;
    write_error("\r" + line.substr(0, width) + "\x1B[K");
    bar_shown_ = true;
  }

  std::mutex mutex_;
  bool terminal_ = is_terminal();
  bool bar_shown_ = false;
  double start_ = now();
  double due_ = start_ + (terminal_ ? kFirstBar : kFirstLogLine);
  std::string stage_, unit_;
  double stage_start_ = 0;
  double first_ = 0;  ///< what was done when the stage first reported
  double done_ = 0, total_ = 0;
};

Console& console() {
  static Console instance;
  return instance;
}

}  // namespace

void show_progress(const Progress& progress) { console().progress(progress); }
void show_line(std::string_view line) { console().write(fmt::format("{}\n", line)); }
void clear_progress() {
  console().end_stage();
  console().write("");
}

ProgressClock::ProgressClock() {
  // Where threads are scarce, they are better spent on the work.
  if (memory_left() || has_low_process_limit()) return;
  try {
    thread_ = std::thread([this] {
      std::unique_lock lock(mutex_);
      while (!stopped_.wait_for(lock, std::chrono::milliseconds(500), [this] { return stop_; }))
        console().repeat();
    });
  } catch (const std::system_error&) {
    return;  // progress then shows only when it is reported
  }
}

ProgressClock::~ProgressClock() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    stop_ = true;
  }
  stopped_.notify_one();
  thread_.join();
}

void print(std::string_view text) {
  clear_progress();
  // In one piece, a page of help is in the pipe before `head` can close it.
  [[maybe_unused]] static const int unbuffered = std::setvbuf(stdout, nullptr, _IONBF, 0);
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    fail("cannot write to standard output: {}", error_text(errno));
  }
}

void note(const Arguments& arguments, std::string_view line) {
  clear_progress();
  if (!arguments.has("quiet")) show_line(line);
}

double now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace esc::cli
