// A TOML document as a flat list of texts, which keeps toml++ in one file and every digit as typed.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace esc {

inline constexpr std::size_t kMaxEntries = 100'000;

struct TomlEntry {
  std::string path;                 ///< "view.span", or "formula.0.power" in an array of tables
  std::vector<std::string> values;  ///< one, or an array's; none for a table with nothing in it
  std::size_t line = 0;
};

/// In the order of the lines. Throws InputError, naming `file` and the line.
std::vector<TomlEntry> parse_toml(std::string_view text, const std::string& file);

/// Null if there is none.
const TomlEntry* find_entry(const std::vector<TomlEntry>& entries, std::string_view path);

/// As a basic string, with its quotes.
std::string toml_string(std::string_view text);

}  // namespace esc
