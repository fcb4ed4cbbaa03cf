#include "atlas/constant_list.hpp"

#include <algorithm>
#include <optional>

#include "base/text.hpp"
#include "scene/setting_error.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

/// A spreadsheet's error, such as #DIV/0!, is no comment, or its row would vanish without a word.
std::string_view without_comment(std::string_view line) {
  const std::size_t hash = std::min(line.find('#'), line.size());
  for (const char* error : {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}) {
    if (line.substr(hash).starts_with(error)) return line;
  }
  return line.substr(0, hash);
}

/// Without their quotes, and without the empty ones that pad a row.
std::vector<std::string> cells_of(std::string_view row, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (const char c : row) {
    if (c == '"') {
      quoted = !quoted;
    } else if (c == separator && !quoted) {
      cells.emplace_back();
    } else {
      cells.back() += c;
    }
  }
  for (std::string& cell : cells) cell = std::string(trim(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

struct Columns {
  char separator;
  std::size_t count, re, im;

  [[nodiscard]] DecimalComplex read(std::string_view row) const {
    const auto cells = cells_of(row, separator);
    if (cells.size() > count) {
      refuse("it has more cells than the header; write decimals with a point");
    }
    const auto part = [&](std::size_t column, const char* name) {
      if (column >= cells.size() || cells[column].empty()) refuse("the {} part is missing", name);
      return parse_decimal(cells[column]);
    };
    return {part(re, "real"), part(im, "imaginary")};
  }
};

/// If `row` is a header that names both parts.
std::optional<Columns> columns_of(std::string_view row) {
  for (const char separator : {',', ';', '\t'}) {
    const auto cells = cells_of(lower(row), separator);
    const auto column = [&](std::string_view names) {
      const auto known = split(names, '|');
      return static_cast<std::size_t>(
          std::find_first_of(cells.begin(), cells.end(), known.begin(), known.end()) -
          cells.begin());
    };
    const Columns columns{separator, cells.size(), column("re|real|real part|re(c)|cr|x"),
                          column("im|imag|imaginary|imaginary part|im(c)|ci|y")};
    if (std::max(columns.re, columns.im) < cells.size()) return columns;
  }
  return std::nullopt;
}

DecimalComplex read_bare_row(std::string_view row) {
  std::string entry = replace_all(trim(row), "\"", "");
  const std::size_t end = entry.find_last_not_of(",; \t") + 1;
  // Spreadsheets pad rows with empty cells, but an empty second cell is no padding.
  if (end == entry.find_first_of(",;") && end == entry.find_last_of("0123456789") + 1) {
    refuse("the imaginary part is missing");
  }
  entry.erase(end);
  return parse_complex(entry);
}

bool is_title(std::string_view row) {
  return row.find_first_of("0123456789") == std::string_view::npos &&
         row.find_last_not_of(",; \t\"") >= row.find_first_not_of(" \t\"") + 2 &&
         lower(row).find("nan") == std::string::npos;
}

}  // namespace

std::vector<DecimalComplex> read_constants(const std::string& path) {
  const std::string text = read_text_file(path);
  std::vector<DecimalComplex> constants;
  std::optional<Columns> columns;
  std::size_t number = 0;
  // Lines are not trimmed, since a leading tab is an empty cell.
  for (std::size_t begin = 0, end = 0; begin < text.size(); begin = end + 1) {
    end = std::min(text.find('\n', begin), text.size());
    ++number;
    const auto row = without_comment(std::string_view(text).substr(begin, end - begin));
    if (row.find_first_not_of(",; \t\"") == std::string_view::npos) continue;
    if (const auto header = columns_of(row)) {
      columns = header;
    } else if (columns || !constants.empty() || !is_title(row)) {
      constants.push_back(
          at_line(path, number, [&] { return columns ? columns->read(row) : read_bare_row(row); }));
    }
  }
  if (constants.empty()) refuse("{} lists no constants; write one a line, as in 0.285,0.01", path);
  return constants;
}

}  // namespace esc
