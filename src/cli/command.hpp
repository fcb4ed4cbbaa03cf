// Subcommands as plain data, from which parsing, help, the man page and completion are all made.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/control.hpp"
#include "kernel/isa.hpp"
#include "scene/scene.hpp"
#include "scene/settings.hpp"

namespace esc::cli {

struct Option {
  std::string name;   ///< without dashes
  std::string value;  ///< what help calls the value, as "FILE"; empty for a switch
  std::string help;
  std::vector<std::string> choices{};  ///< the only values allowed, if there are any
  char letter = 0;                     ///< of the short form
  bool list = false;                   ///< takes several values in a row: --compare A B
};

struct Positional {
  std::string name;  ///< "SCENE"
  std::string help;
  bool required = false;
  bool list = false;
};

struct Example {
  std::string purpose;
  std::string command;  ///< begins with "escapade"
};

/// What the user typed. Every accessor throws InputError for a value that it cannot give.
struct Arguments {
  std::vector<std::string> positionals;
  Settings options;      ///< the command's own; a switch has the value "true"
  Settings scene_flags;  ///< empty unless the command takes them

  [[nodiscard]] bool has(std::string_view name) const;
  /// The last value given.
  [[nodiscard]] std::optional<std::string> value(std::string_view name) const;
  [[nodiscard]] std::vector<std::string> values(std::string_view name) const;
  [[nodiscard]] std::string required(std::string_view name) const;
  [[nodiscard]] std::optional<std::int64_t> integer(std::string_view name, std::int64_t low,
                                                    std::int64_t high) const;
  [[nodiscard]] std::optional<double> number(std::string_view name, double low, double high) const;

  /// The first positional, if any, as a file or a preset, overridden by the scene flags.
  [[nodiscard]] Scene scene(const Control& control) const;
  /// Whether that scene flag was given.
  [[nodiscard]] bool sets(std::string_view key) const;
  /// Whether any scene flag is of that section, such as "color".
  [[nodiscard]] bool sets_section(std::string_view section) const;
  /// What --isa names, checked against this CPU; `automatic` without the option.
  [[nodiscard]] Isa isa() const;
};

struct Command {
  std::string name;
  std::string summary;  ///< one line
  std::vector<Positional> positionals;
  std::vector<Option> options;
  /// Takes setting_list() as flags, save those whose names its own options have.
  bool scene_flags = false;
  std::vector<Example> examples;
  /// Reports trouble by throwing. It runs in a TBB arena of --threads threads, and `control` shows
  /// progress unless --quiet was given, and warnings, and is cancelled by SIGINT and SIGTERM.
  void (*run)(const Arguments& arguments, const Control& control) = nullptr;
  bool hidden = false;  ///< left out of the help
};

/// Options that several commands share. Listing --threads or --quiet is all it takes to obey them.
Option output_option(std::string value, std::string help);  ///< -o, --output
Option threads_option();
Option isa_option();
Option quiet_option();

/// The scene flags that a command takes, a switch in both its forms; with a section, only its own.
std::vector<Option> scene_options(const Command& command, std::string_view section = {});

/// Every subcommand, in the order of the help; commands.cpp lists them.
const std::vector<Command>& commands();

/// Writes a result to standard output. Throws RunError if that fails.
void print(std::string_view text);
/// Writes a line to standard error, in place of the progress bar, unless --quiet was given.
void note(const Arguments& arguments, std::string_view line);

}  // namespace esc::cli
