#include "cli/parse.hpp"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <map>

#include "base/text.hpp"

namespace esc::cli {
namespace {

struct Declared {
  Option option;
  bool of_scene = false;
  std::size_t taken = 0;  ///< of its results
};

const CLI::Option* declare(CLI::App& app, const Option& option) {
  std::string names = "--" + option.name;
  if (option.letter != 0) names += std::string(",-") + option.letter;
  if (option.value.empty()) return app.add_flag(names)->disable_flag_override()->take_all();
  return app.add_option(names)
      ->expected(1, option.list ? -1 : 1)
      ->allow_extra_args(option.list)
      ->take_all();
}

void record(Arguments& arguments, const Declared& declared, std::string value) {
  const Option& option = declared.option;
  if (option.value.empty()) {
    const bool negated = declared.of_scene && option.name.starts_with("no-");
    (declared.of_scene ? arguments.scene_flags : arguments.options)
        .emplace_back(option.name.substr(negated ? 3 : 0), negated ? "false" : "true");
    return;
  }
  if (value.empty() || value.starts_with("--")) {
    refuse("--{} needs a value, {}", option.name, option.value);
  }
  const auto& choices = option.choices;
  if (!choices.empty()) {
    value = lower(value);
    if (std::find(choices.begin(), choices.end(), value) == choices.end()) {
      refuse("--{}: {} is not one of {}", option.name, excerpt(value), join(choices, ", "));
    }
  }
  (declared.of_scene ? arguments.scene_flags : arguments.options).emplace_back(option.name, value);
}

std::vector<std::string> positionals_of(const Command& command,
                                        const std::vector<std::string>& remaining,
                                        const std::vector<std::string>& flags) {
  std::vector<std::string> words;
  bool literal = false;
  for (const std::string& word : remaining) {
    if (!literal && word == "--") {
      literal = true;
    } else if (!literal && word.size() > 1 && word[0] == '-') {
      const std::string name = word.substr(0, word.find('='));
      refuse("{} is not an option of '{}' (see 'escapade {} --help'){}", excerpt(name),
             command.name, command.name, suggestion(name, flags));
    } else {
      words.push_back(word);
    }
  }
  const auto& wanted = command.positionals;
  if (words.size() > wanted.size() && (wanted.empty() || !wanted.back().list)) {
    refuse("{} is one word too many; an output follows -o, and a value with spaces needs quotes",
           excerpt(words[wanted.size()]));
  }
  if (words.size() < wanted.size() && wanted[words.size()].required) {
    refuse("'{}' needs {}: {}", command.name, wanted[words.size()].name, wanted[words.size()].help);
  }
  return words;
}

}  // namespace

Arguments parse_arguments(const Command& command, const std::vector<std::string>& words) {
  CLI::App app;
  app.set_help_flag();
  app.allow_extras();
  std::map<const CLI::Option*, Declared> declared;
  std::vector<std::string> flags;
  const auto add = [&](const Option& option, bool of_scene) {
    flags.push_back("--" + option.name);
    // CLI11 compares each new option with all the others, which for all of them takes a
    // millisecond.
    const auto names_it = [&](const std::string& word) { return word.starts_with(flags.back()); };
    if (option.letter != 0 || std::any_of(words.begin(), words.end(), names_it))
      declared[declare(app, option)] = {option, of_scene};
  };
  for (const Option& option : command.options) add(option, false);
  for (const Option& option : scene_options(command)) add(option, true);

  try {
    app.parse(std::vector<std::string>(words.rbegin(), words.rend()));
  } catch (const CLI::ParseError& error) {
    refuse("{} (see 'escapade {} --help')", error.what(), command.name);
  }
  Arguments arguments;
  arguments.positionals = positionals_of(command, app.remaining(), flags);
  for (const CLI::Option* option : app.parse_order()) {
    Declared& entry = declared.at(option);
    const auto& results = option->results();
    record(arguments, entry, entry.taken < results.size() ? results[entry.taken++] : "");
  }
  return arguments;
}

}  // namespace esc::cli
