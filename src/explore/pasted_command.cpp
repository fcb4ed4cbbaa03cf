#include "explore/pasted_command.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "base/text.hpp"
#include "scene/palettes.hpp"
#include "scene/presets.hpp"

namespace esc::explore {
namespace {

using Words = std::vector<std::string>;

/// The words of the first command, as a POSIX shell would part them. Nothing is expanded.
Words shell_words(std::string_view pasted) {
  std::string text = replace_all(pasted, "\\\n", " ");
  // Word processors and blogs curl the quotes.
  for (const char* quote : {"\u2018", "\u2019"}) text = replace_all(text, quote, "'");
  for (const char* quote : {"\u201C", "\u201D"}) text = replace_all(text, quote, "\"");
  Words words;
  bool in_word = false;
  char quote = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (quote == 0) {
      const bool comment = c == '#' && !in_word && (at + 1 == text.size() || text[at + 1] == ' ');
      if (comment || c == '|' || c == ';' || c == '&' || c == '>') break;
      if (kBlanks.find(c) != kBlanks.npos) {
        in_word = false;
        continue;
      }
    }
    if (!std::exchange(in_word, true)) words.emplace_back();
    if (quote == 0 ? c == '\'' || c == '"' : c == quote) {
      quote = quote == 0 ? c : '\0';
    } else if (c == '\\' && quote != '\'' && at + 1 < text.size()) {
      words.back() += text[++at];
    } else {
      words.back() += c;
    }
  }
  if (quote != 0) refuse("the command ends inside a quotation; paste the whole of it");
  return words;
}

bool is_program(std::string_view word) {
  return word == "escapade" || word.ends_with("/escapade") || word.ends_with("tools/run");
}

/// Without its dashes, of which a word processor may have left one. Empty unless it is a flag.
std::string_view flag_name(std::string_view word) {
  const std::size_t start = word.find_first_not_of('-');
  const bool is_flag = start != 0 && start != word.npos && word.find_first_of(kLetters) == start;
  return is_flag ? word.substr(start, word.find('=') - start) : "";
}

const SettingInfo* find_setting(std::string_view key) {
  const auto found = std::ranges::find(setting_list(), key, &SettingInfo::key);
  return found == setting_list().end() ? nullptr : &*found;
}

struct Command {
  const Preset* preset = nullptr;
  Settings settings;
  Words left_out;
};

Command read_arguments(Words::const_iterator word, Words::const_iterator end) {
  Command command;
  for (; word != end; ++word) {
    const std::string name(flag_name(*word));
    if (name.empty()) {
      command.preset = find_preset(*word);
      if (command.preset != nullptr) continue;
      refuse(
          "{} in the command is neither a preset nor a flag; put quotes around a value that has "
          "spaces, and for a file, use Open and then paste the flags alone",
          excerpt(*word));
    }
    const bool negated = name.starts_with("no-");
    const SettingInfo* info = find_setting(name.substr(negated ? 3 : 0));
    if (info != nullptr && info->value.empty()) {
      command.settings.emplace_back(info->key, negated ? "false" : "true");
      continue;
    }
    const bool of_scene = info != nullptr && !negated;
    std::optional<std::string> value;
    if (const std::size_t equals = word->find('='); equals != word->npos) {
      value = word->substr(equals + 1);
    } else if (word + 1 != end &&
               (of_scene ? !word[1].starts_with("--")
                         : flag_name(word[1]).empty() && find_preset(word[1]) == nullptr)) {
      value = *++word;
    }
    if (of_scene && !value) refuse("--{} needs a value, {}", name, info->value);
    if (of_scene && !(name == "palette" && names_palette_file(*value))) {
      command.settings.emplace_back(name, *value);
    } else if (!is_one_of(name, "o output q quiet")) {
      command.left_out.push_back(excerpt("--" + name + (value ? " " + *value : "")));
    }
  }
  return command;
}

std::string_view without_prompt(std::string_view text) {
  return text.starts_with("$ ") || text.starts_with("% ") ? trim(text.substr(2)) : text;
}

}  // namespace

bool is_command(std::string_view text) {
  text = without_prompt(text);
  const std::string_view first = text.substr(0, text.find_first_of(kBlanks));
  const std::string_view flag = flag_name(first);
  return is_program(first) || find_setting(flag) != nullptr ||
         (first.starts_with("--") && !flag.empty());
}

void apply_command(ViewState& state, std::string_view text, const Control& control) {
  const Words words = shell_words(without_prompt(text));
  auto word = words.begin();
  const bool whole = word != words.end() && is_program(*word);
  if (whole) ++word;
  if (whole && word != words.end() && is_one_of(*word, "render zoom explore find info")) ++word;
  const Command command = read_arguments(word, words.end());
  if (whole || command.preset != nullptr) {
    state.scene = command.preset == nullptr ? Scene() : scene_of(*command.preset);
    state.inherited_limit = true;
    apply_settings(state.scene, command.settings, control);
    if (std::ranges::any_of(command.settings, sets_size)) frame_whole_scene(state);
  } else {
    Settings output, rest;
    for (const auto& setting : command.settings) {
      (is_output_setting(setting.first) ? output : rest).push_back(setting);
    }
    change_output(state, output);
    change_scene(state, rest, Origin::pasted, control);
  }
  if (command.left_out.empty()) return;
  control.warn(fmt::format("Left out, as a file or no setting of a scene: {}",
                           join(command.left_out, ", ")));
}

}  // namespace esc::explore
