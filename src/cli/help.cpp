#include "cli/help.hpp"

#include <array>

#include "base/text.hpp"

namespace esc::cli {
namespace {

constexpr std::size_t kWidth = 80;
constexpr std::size_t kOptionColumn = 26;

std::string option_group(std::string_view title, const std::vector<Option>& options) {
  if (options.empty()) return "";
  std::string text = fmt::format("\n{}:\n", title);
  for (const Option& option : options) {
    const std::string letter = option.letter == 0 ? "" : fmt::format("-{}, ", option.letter);
    const std::string term =
        fmt::format("{}--{} {}{}", letter, option.name, option.value, option.list ? "..." : "");
    text += help_row(trim(term), option.help, kOptionColumn);
  }
  return text;
}

std::string example_text(const Example& example) {
  return fmt::format("  # {}\n  {}\n", example.purpose, example.command);
}

}  // namespace

std::string help_row(std::string_view term, std::string_view text, std::size_t column) {
  std::string rows;
  std::string row = fmt::format("  {}", term);
  const auto end_row = [&] {
    rows += row + "\n";
    row.clear();
  };
  if (row.size() + 2 > column) end_row();
  for (const std::string_view word : words_of(text)) {
    if (row.size() > column && row.size() + 1 + word.size() > kWidth) end_row();
    row.resize(std::max(column, row.size() + 1), ' ');
    row += word;
  }
  end_row();
  return rows;
}

std::string usage_line(const Command& command) {
  std::string line = "escapade " + command.name;
  for (const Positional& positional : command.positionals) {
    const std::string name = positional.name + (positional.list ? "..." : "");
    line += positional.required ? " " + name : " [" + name + "]";
  }
  if (!command.options.empty() || command.scene_flags) line += " [options]";
  for (const Option& option : command.options) {
    if (option.name == "output") line += " -o " + option.value;
  }
  return line;
}

std::string general_help() {
  std::string text =
      "Escapade draws escape-time fractals: posters, deep zooms and films.\n\n"
      "Usage: escapade COMMAND [options]\n"
      "       escapade CONFIG OUT      (short for: escapade render CONFIG -o OUT)\n\n"
      "Commands:\n";
  std::string examples;
  for (const Command& command : commands()) {
    if (command.hidden) continue;
    text += help_row(command.name, command.summary, 12);
    if (!command.examples.empty()) examples += example_text(command.examples.front());
  }
  return text + "\nExamples:\n" + examples +
         "\n'escapade COMMAND --help' lists a command's options; --version prints the version.\n"
         "Exit status: 0 done, 2 bad input, 1 failure while running, 130 interrupted.\n";
}

std::string command_help(const Command& command) {
  std::string text = fmt::format("Usage: {}\n\n{}", usage_line(command),
                                 help_row("", command.summary, 4).substr(2));
  if (!command.positionals.empty()) text += "\nArguments:\n";
  for (const Positional& positional : command.positionals) {
    text += help_row(positional.name, positional.help, kOptionColumn);
  }
  text += option_group("Options", command.options);
  constexpr std::array<std::pair<std::string_view, std::string_view>, 5> kSections{{
      {"fractal", "Fractal"},
      {"view", "View"},
      {"image", "Image"},
      {"color", "Colour"},
      {"engine", "Engine"},
  }};
  for (const auto& [section, title] : kSections) {
    text += option_group(title, scene_options(command, section));
  }
  if (!command.examples.empty()) text += "\nExamples:\n";
  for (const Example& example : command.examples) text += example_text(example);
  return text;
}

}  // namespace esc::cli
