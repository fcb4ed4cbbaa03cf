#include "cli/parse.hpp"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <filesystem>
#include <map>

#include "base/text.hpp"
#include "base/typography.hpp"
#include "scene/presets.hpp"
#include "scene/values.hpp"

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
  if (!declared.of_scene) value = without_unit(value, option.name, option.value);
  const auto& choices = option.choices;
  if (!choices.empty()) {
    value = plain_word(value);
    if (std::find(choices.begin(), choices.end(), value) == choices.end()) {
      refuse("--{}: {} is not one of {}", option.name, excerpt(value), join(choices, ", "));
    }
  }
  (declared.of_scene ? arguments.scene_flags : arguments.options).emplace_back(option.name, value);
}

/// Word processors turn the "--" of a flag into one long dash, and web pages add invisible marks.
std::string with_plain_dashes(const std::string& word, const std::vector<Option>& options) {
  const std::size_t equals = std::min(word.find('='), word.size());
  const std::string flag(trim(plain_text(word.substr(0, equals))));
  if (flag == word.substr(0, equals) || !flag.starts_with('-')) return word;
  const std::string name = flag.substr(std::min(flag.find_first_not_of('-'), flag.size()));
  for (const Option& option : options) {
    if (name == option.name || name == std::string(1, option.letter)) {
      return "--" + option.name + word.substr(equals);
    }
  }
  return word;
}

/// Whether a word is more likely a piece of a value, such as "0.1", "+" or "landscape", than a
/// flag or the name of a scene.
bool is_piece_of_value(const std::string& word) {
  std::error_code unreadable;
  if (find_preset(word) != nullptr || std::filesystem::exists(word, unreadable)) return false;
  const std::string plain = plain_word(word);
  if (plain.starts_with("--") || (plain.starts_with('-') && plain.find_first_of(kLetters) == 1)) {
    return plain == "-i";
  }
  const auto names = words_of(plain, "0123456789.,;:+-*/^=@()[] ");
  return std::all_of(names.begin(), names.end(), [](std::string_view name) {
    return name.find_first_of(kLetters) == name.npos ||
           is_one_of(name, "e i j x z c s re im px in cm mm dpi deg landscape portrait");
  });
}

/// The shell parts `--center -0.75, 0.1` at its space, and "0.1" would be taken for a scene.
void check_quoting(const std::vector<std::string>& words, const std::vector<Option>& options) {
  for (auto flag = words.begin(); flag != words.end() && *flag != "--"; ++flag) {
    const std::string name = flag->substr(0, flag->find('='));
    const bool takes_value = std::any_of(options.begin(), options.end(), [&](const Option& option) {
      return name == "--" + option.name && !option.value.empty() && !option.list;
    });
    const auto value = name == *flag ? flag + 1 : flag;
    if (!takes_value || value == words.end() || value->empty()) continue;
    const auto end = std::find_if_not(value + 1, words.end(), is_piece_of_value);
    if (end == value + 1 || (value != flag && value->starts_with("--"))) continue;
    const std::string whole = join({value, end}, " ").substr(value == flag ? name.size() + 1 : 0);
    refuse("a space has split the value of {0}; put it in quotes: {0} {1}", name, excerpt(whole));
  }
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

Arguments parse_arguments(const Command& command, const std::vector<std::string>& typed) {
  const std::vector<Option> scene_flags = scene_options(command);
  std::vector<Option> options = command.options;
  options.insert(options.end(), scene_flags.begin(), scene_flags.end());
  std::vector<std::string> words = typed;
  std::transform(words.begin(), std::find(words.begin(), words.end(), "--"), words.begin(),
                 [&](const std::string& word) { return with_plain_dashes(word, options); });
  check_quoting(words, options);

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
  for (const Option& option : scene_flags) add(option, true);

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
