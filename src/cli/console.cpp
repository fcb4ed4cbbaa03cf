#include "cli/console.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <mutex>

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
    if (progress.stage != stage_ || progress.done < latest_) {
      stage_ = progress.stage;
      stage_start_ = time;
      first_ = progress.done;
    }
    latest_ = progress.done;
    if (time < due_) return;
    if (terminal_) {
      due_ = time + kBarInterval;
      draw_bar(progress, figures(progress, time));
    } else {
      // Lines grow rarer, so that a render of days leaves a log that can still be read.
      due_ = time + std::clamp((time - start_) / 4, kFirstLogLine, kLongestLogInterval);
      write_error(fmt::format("{}: {}\n", stage_, figures(progress, time)));
    }
  }

  void write(std::string_view text) {
    const std::lock_guard lock(mutex_);
    write_error(fmt::format("{}{}", bar_shown_ ? "\r\x1B[K" : "", text));
    bar_shown_ = false;
  }

 private:
  static double share(const Progress& progress) {
    return progress.total > 0 ? std::clamp(progress.done / progress.total, 0.0, 1.0) : 0;
  }

  [[nodiscard]] std::string figures(const Progress& progress, double time) const {
    // Where the end is not known, a share would mean nothing.
    std::string text = progress.total > 0
                           ? fmt::format("{:3.0f}%", std::floor(100 * share(progress)))
                           : format_amount(progress.done, progress.unit);
    if (progress.done <= first_ || time <= stage_start_) return text;
    const double rate = (progress.done - first_) / (time - stage_start_);
    text += fmt::format("  {}/s", format_amount(rate, progress.unit));
    if (progress.total <= progress.done) return text;
    return text +
           fmt::format("  {} left", format_duration((progress.total - progress.done) / rate));
  }

  void draw_bar(const Progress& progress, const std::string& text) {
    const std::size_t width = terminal_width() - 1;
    const std::size_t taken = stage_.size() + std::max<std::size_t>(text.size(), 40) + 4;
    const std::size_t cells = std::min<std::size_t>(40, width > taken ? width - taken : 0);
    std::string bar(static_cast<std::size_t>(share(progress) * static_cast<double>(cells)), '#');
    bar.resize(cells, '-');
    const std::string line = stage_ + (cells > 0 ? " [" + bar + "] " : " ") + text;
    write_error("\r" + line.substr(0, width) + "\x1B[K");
    bar_shown_ = true;
  }

  std::mutex mutex_;
  bool terminal_ = is_terminal();
  bool bar_shown_ = false;
  double start_ = now();
  double due_ = start_ + (terminal_ ? kFirstBar : kFirstLogLine);
  std::string stage_;
  double stage_start_ = 0;
  double first_ = 0;  ///< what was done when the stage first reported
  double latest_ = 0;
};

Console& console() {
  static Console instance;
  return instance;
}

}  // namespace

void show_progress(const Progress& progress) { console().progress(progress); }
void show_line(std::string_view line) { console().write(fmt::format("{}\n", line)); }
void clear_progress() { console().write(""); }

void print(std::string_view text) {
  clear_progress();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    fail("cannot write to standard output: {}", error_text(errno));
  }
}

void note(const Arguments& arguments, std::string_view line) {
  if (!arguments.has("quiet")) show_line(line);
}

double now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace esc::cli
