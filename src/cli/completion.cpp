#include "base/text.hpp"
#include "cli/manual.hpp"
#include "scene/presets.hpp"

namespace esc::cli {
namespace {

std::vector<Option> all_options(const Command& command) {
  std::vector<Option> options = command.options;
  for (Option& option : scene_options(command)) {
    if (option.choices.empty() && !option.value.empty()) {
      option.choices = setting_choices(option.name);
    }
    options.push_back(std::move(option));
  }
  options.push_back({"help", "", "show the options, with examples"});
  return options;
}

bool takes_path(const Option& option) {
  const auto mentions = [&](const char* word) {
    return option.value.find(word) != std::string::npos;
  };
  return option.name == "output" || mentions("FILE") || mentions("DIR");
}

bool takes_scene(const Command& command) {
  return !command.positionals.empty() && command.positionals.front().name == "SCENE";
}

std::string words(const std::vector<std::string>& list) { return join(list, " "); }

/// For the inside of one of _arguments' specifications.
std::string zsh_escaped(std::string_view text) {
  std::string out;
  for (const char c : text) {
    if (c == '[' || c == ']' || c == ':' || c == '\\') out += '\\';
    out += c;
  }
  return out;
}

std::string bash_case(const Command& command) {
  std::string out = fmt::format("    {})\n      case $previous in\n", command.name);
  std::vector<std::string> flags;
  for (const Option& option : all_options(command)) {
    flags.push_back("--" + option.name);
    if (option.value.empty()) continue;
    out += fmt::format("        --{}{}) words={}{} ;;\n", option.name,
                       option.letter != 0 ? std::string(" | -") + option.letter : "",
                       shell_quote(words(option.choices)), takes_path(option) ? "" : " files=");
  }
  return out + fmt::format(
                   "        *) if [[ $word == -* ]]; then words={} files=; else words={}; fi ;;\n"
                   "      esac\n      ;;\n",
                   shell_quote(words(flags)),
                   shell_quote(takes_scene(command) ? words(preset_names()) : ""));
}

std::string zsh_action(const std::vector<std::string>& choices, bool files) {
  if (choices.empty()) return files ? "_files" : " ";
  return fmt::format("{{compadd -- {}{}}}", words(choices), files ? "; _files" : "");
}

std::string zsh_case(const Command& command) {
  std::string out = fmt::format("  {})\n    _arguments", command.name);
  const auto add = [&out](const std::string& spec) { out += " \\\n      " + shell_quote(spec); };
  for (const Option& option : all_options(command)) {
    std::string rest = '[' + zsh_escaped(option.help) + ']';
    if (!option.value.empty()) {
      rest += fmt::format(":{}:{}", zsh_escaped(option.value),
                          zsh_action(option.choices, takes_path(option)));
    }
    add("*--" + option.name + rest);
    if (option.letter != 0) add(std::string("-") + option.letter + rest);
  }
  add("*:file:" +
      zsh_action(takes_scene(command) ? preset_names() : std::vector<std::string>{}, true));
  return out + "\n    ;;\n";
}

}  // namespace

std::string bash_completion(const std::vector<Command>& commands) {
  std::vector<std::string> names;
  std::string cases;
  for (const Command& command : commands) {
    names.push_back(command.name);
    cases += bash_case(command);
  }
  return fmt::format(R"(# shellcheck shell=bash
_escapade() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD - 1]}}
  local words='' files=yes command=${{COMP_WORDS[1]}}
  if ((COMP_CWORD == 1)); then words='{} --help --version' command=; fi
  case $command in
{}  esac
  mapfile -t COMPREPLY < <(
    compgen -W "$words" -- "$word"
    if [[ $files ]]; then compgen -f -- "$word"; fi
  )
}}
complete -o filenames -F _escapade escapade
)",
                     words(names), cases);
}

std::string zsh_completion(const std::vector<Command>& commands) {
  std::string summaries;
  std::string cases;
  for (const Command& command : commands) {
    summaries += "    " + shell_quote(command.name + ':' + command.summary) + '\n';
    cases += zsh_case(command);
  }
  return fmt::format(R"(#compdef escapade
if ((CURRENT == 2)); then
  local -a subcommands=(
{}  )
  _describe command subcommands || _files
  return
fi
shift words
((CURRENT--))
case $words[1] in
{}  *) _files ;;
esac
)",
                     summaries, cases);
}

}  // namespace esc::cli
