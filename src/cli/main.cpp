// Picks the subcommand, and turns signals and exceptions into exit statuses.
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <exception>
#include <filesystem>

#include "base/cpu.hpp"
#include "base/process_limits.hpp"
#include "base/text.hpp"
#include "cli/command.hpp"
#include "cli/console.hpp"
#include "cli/help.hpp"
#include "cli/parse.hpp"
#include "scene/presets.hpp"
#include "scene/setting_error.hpp"

namespace esc::cli {
namespace {

constexpr int kFailed = 1;
constexpr int kBadInput = 2;
constexpr int kInterrupted = 130;

std::atomic<bool> cancelled{false};
std::atomic<std::int64_t> first_signal_ms{0};

void on_signal(int /*number*/) {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  const std::int64_t ms = time.tv_sec * 1000 + time.tv_nsec / 1'000'000;
  std::int64_t first = 0;
  // `timeout` signals both the process and its group: that is one request, not an impatient second.
  if (!first_signal_ms.compare_exchange_strong(first, ms) && ms - first > 100) _exit(kInterrupted);
  cancelled = true;
}

void handle_signals() {
  struct sigaction action {};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  // Under nohup, a hang-up stays ignored.
  if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) sigaction(SIGHUP, &action, nullptr);
  // A closed pipe and a file-size limit then fail the write, which is reported.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

/// For an exception on a thread of TBB or of the web server, where we can't catch it. Saved work
/// survives this as it does a kill. It allocates nothing, as memory may be what ran out.
[[noreturn]] void exit_on_uncaught_exception() {
  const auto leave = [](const char* cause) {
    std::fprintf(stderr, "escapade: error: %s; try fewer --threads, or see ulimit -v and -u\n",
                 cause);
    _exit(kFailed);
  };
  try {
    if (const auto error = std::current_exception()) std::rethrow_exception(error);
  } catch (const std::bad_alloc&) {
    leave("out of memory");
  } catch (const std::exception& error) {
    leave(error.what());
  }
  std::abort();  // a fault of ours, and no shortage
}

const Command* find_command(std::string_view name) {
  for (const Command& command : commands()) {
    if (command.name == name) return &command;
  }
  return nullptr;
}

/// Turns `CONFIG OUT ...` into `render CONFIG -o OUT ...`.
void expand_short_form(std::vector<std::string>& words) {
  std::error_code unreadable;
  const std::string first = words[0];
  if (first.find_first_of("./") == std::string::npos && find_preset(first) == nullptr &&
      !std::filesystem::exists(first, unreadable)) {
    std::vector<std::string> names;
    for (const Command& command : commands()) {
      if (!command.hidden) names.push_back(command.name);
    }
    refuse("{} is not a command, a file or a preset (see 'escapade --help'){}", excerpt(first),
           first.starts_with('-') ? "; options follow a command, as in: escapade render -o out.png"
                                  : suggestion(first, names));
  }
  if (words.size() > 1 && (words[1] == "-" || !words[1].starts_with('-'))) {
    words.insert(words.begin() + 1, "-o");
  }
  words.insert(words.begin(), "render");
}

void run_command(const Command& command, const Arguments& arguments) {
  Control control;
  control.cancel = &cancelled;
  control.on_warning = [](const std::string& text) { show_line("escapade: warning: " + text); };
  std::optional<ProgressClock> clock;
  if (!arguments.has("quiet")) {
    control.on_progress = show_progress;
    clock.emplace();
  }
  const auto threads = arguments.integer("threads", 1, kMaxThreads);
  with_threads(
      threads ? static_cast<int>(*threads) : default_threads(),
      [&] { command.run(arguments, control); }, control);
  clear_progress();
}

void dispatch(std::vector<std::string> words) {
  const auto asks_for_help = [](const std::string& word) {
    return word == "--help" || word == "-h";
  };
  if (words[0] == "--version" || words[0] == "-V") return print("escapade " ESCAPADE_VERSION "\n");
  if (words[0] == "help" || asks_for_help(words[0])) {
    const Command* command = words.size() > 1 ? find_command(words[1]) : nullptr;
    return print(command == nullptr ? general_help() : command_help(*command));
  }
  if (find_command(words[0]) == nullptr) expand_short_form(words);
  const Command& command = *find_command(words[0]);
  words.erase(words.begin());
  if (std::any_of(words.begin(), words.end(), asks_for_help)) return print(command_help(command));
  run_command(command, parse_arguments(command, words));
}

int report(std::string_view message, int status) {
  show_line(fmt::format("escapade: {}", message));
  return status;
}

int run(const std::vector<std::string>& words) {
  if (words.empty()) {
    show_line(trim(general_help()));
    return kBadInput;
  }
  handle_signals();
  std::set_terminate(exit_on_uncaught_exception);
  try {
    if (memory_left()) share_one_heap();
    dispatch(words);
    return 0;
  } catch (const SettingError& error) {
    return report(fmt::format("error: --{}", error.what()), kBadInput);
  } catch (const InputError& error) {
    return report(fmt::format("error: {}", error.what()), kBadInput);
  } catch (const Cancelled& error) {
    return report(error.what(), kInterrupted);
  } catch (const std::bad_alloc&) {
    return report("error: out of memory; try fewer --threads or a lower --max-iter", kFailed);
  } catch (const std::exception& error) {
    return report(fmt::format("error: {}", error.what()), cancelled ? kInterrupted : kFailed);
  }
}

}  // namespace
}  // namespace esc::cli

int main(int argc, char** argv) { return esc::cli::run({argv + std::min(argc, 1), argv + argc}); }
