#include "scene/toml_entries.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"

namespace esc {
namespace {

constexpr int kMaxDotsInLine = 200;

/// toml++ limits the nesting of values but not of dotted keys, and it recurses through both.
void check_nesting(const std::vector<std::string_view>& lines, const std::string& file) {
  for (std::size_t k = 0; k < lines.size(); ++k) {
    int dots = 0;
    char quote = 0;
    char previous = 0;
    for (const char c : lines[k]) {
      if (quote == 0 && c == '#') break;
      if (quote == 0 && (c == '"' || c == '\'')) {
        quote = c;
      } else if (c == quote && (previous != '\\' || c != '"')) {
        quote = 0;
      }
      if (quote == 0 && c == '.' && ++dots > kMaxDotsInLine) {
        refuse("{}, line {}: keys are nested more than {} deep", file, k + 1, kMaxDotsInLine);
      }
      previous = previous == '\\' ? ' ' : c;
    }
  }
}

class Flattener {
 public:
  Flattener(std::string_view text, const std::string& file) : file_(file), text_(text) {
    starts_.push_back(0);
    for (std::size_t at = 0; at < text.size(); ++at) {
      if (text[at] == '\n') starts_.push_back(at + 1);
    }
  }

  void add_children(const toml::table& table, const std::string& prefix) {
    for (const auto& [key, node] : table) add(node, prefix + std::string(key.str()));
  }

  std::vector<TomlEntry> take() { return std::move(entries_); }

 private:
  void add(const toml::node& node, const std::string& path) {
    const std::size_t line = node.source().begin.line;
    const toml::array* array = node.as_array();
    if (const toml::table* table = node.as_table()) {
      if (table->empty()) entries_.push_back({path, {}, line});
      add_children(*table, path + ".");
    } else if (array == nullptr) {
      entries_.push_back({path, {text_of(node)}, line});
    } else if (array->is_array_of_tables()) {
      std::size_t index = 0;
      for (const toml::node& element : *array) add(element, fmt::format("{}.{}", path, index++));
    } else {
      entries_.push_back({path, {}, line});
      for (const toml::node& element : *array) entries_.back().values.push_back(text_of(element));
    }
  }

  std::string text_of(const toml::node& node) {
    if (++values_ > kMaxEntries) refuse("{} has more than {} values", file_, kMaxEntries);
    if (const auto* text = node.as_string()) return text->get();
    if (const auto* integer = node.as_integer()) return std::to_string(integer->get());
    if (const auto* boolean = node.as_boolean()) return boolean->get() ? "true" : "false";
    const toml::source_position begin = node.source().begin;
    if (!node.is_floating_point()) {
      refuse("{}, line {}: a string, a number, true or false is expected", file_, begin.line);
    }
    // A float is taken as typed, since a double would lose digits. Columns count code points.
    std::size_t at = starts_.at(begin.line - 1);
    for (std::size_t column = 1; column < begin.column; ++column) {
      for (++at; at < text_.size() && (text_[at] & 0xC0) == 0x80;) ++at;
    }
    return replace_all(text_.substr(at, text_.find_first_of(" \t\n,]}#", at) - at), "_", "");
  }

  const std::string& file_;
  std::string_view text_;
  std::vector<std::size_t> starts_;
  std::vector<TomlEntry> entries_;
  std::size_t values_ = 0;
};

std::string_view remedy_for(std::string_view line) {
  if (line.find("\u201C") != std::string_view::npos) return "; use straight quotes";
  const std::size_t equals = line.find('=');
  if (equals == std::string_view::npos || line.find('"') != std::string_view::npos) return "";
  return "; decimals take a point, and names, colours and long numbers take quotes";
}

/// Mail and forums wrap long numbers, and TOML allows no line break in a number or a one-line
/// string. This moves each line of digits up to its value, and leaves an empty line in its place.
std::string with_numbers_unwrapped(std::string_view text) {
  std::string result;
  std::string line_ends;
  bool in_string = false;
  bool in_fraction = false;
  for (const std::string_view line : split(text, '\n')) {
    const bool digits =
        !line.empty() && line.find_first_not_of("0123456789.,eE+- i\"") == line.npos;
    if (digits && (in_string || (in_fraction && line.find_first_of(kDigits) == 0))) {
      result += in_string ? "\\n" : "";
      line_ends += '\n';
    } else {
      result += std::exchange(line_ends, "\n");
      in_string = in_fraction = false;
    }
    result += line;
    const bool quote = std::ranges::count(line, '"') % 2 == 1 && line.find("\"\"\"") == line.npos;
    in_string = in_string != quote;
    const std::size_t last = line.find_last_not_of(kDigits);
    if (last != line.npos) in_fraction = line[last] == '.' && line.find('#') == line.npos;
  }
  return result;
}

std::vector<TomlEntry> entries_of(std::string_view text, const std::string& file) {
  const auto lines = split(text, '\n');
  check_nesting(lines, file);
  Flattener flattener(text, file);
  try {
    flattener.add_children(toml::parse(text), "");
  } catch (const toml::parse_error& error) {
    const std::size_t line = std::clamp<std::size_t>(error.source().begin.line, 1, lines.size());
    refuse("{}, line {}: {} is not valid TOML ({}){}", file, line, excerpt(lines[line - 1]),
           error.description(), remedy_for(lines[line - 1]));
  }
  std::vector<TomlEntry> entries = flattener.take();
  std::stable_sort(entries.begin(), entries.end(),
                   [](const TomlEntry& a, const TomlEntry& b) { return a.line < b.line; });
  return entries;
}

}  // namespace

std::vector<TomlEntry> parse_toml(std::string_view text, const std::string& file) {
  try {
    return entries_of(text, file);
  } catch (const InputError&) {
    return entries_of(with_numbers_unwrapped(text), file);
  }
}

const TomlEntry* find_entry(const std::vector<TomlEntry>& entries, std::string_view path) {
  const auto found = std::find_if(entries.begin(), entries.end(),
                                  [&](const TomlEntry& entry) { return entry.path == path; });
  return found == entries.end() ? nullptr : &*found;
}

std::string toml_string(std::string_view text) {
  std::string result = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') result += '\\';
    const auto code = static_cast<unsigned char>(c);
    result += code < ' ' || code == 127 ? fmt::format("\\u{:04X}", code) : std::string(1, c);
  }
  return result + '"';
}

}  // namespace esc
