#include "atlas/constant_list.hpp"

#include <algorithm>
#include <optional>

#include "atlas/columns.hpp"
#include "base/text.hpp"
#include "scene/setting_error.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

constexpr std::string_view kPadding = ",; \t\"";

/// A spreadsheet's error, such as #DIV/0!, is no comment, or its row would vanish without a word.
bool begins_comment(std::string_view rest) {
  for (const char* error : {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}) {
    if (rest.starts_with(error)) return false;
  }
  return rest.starts_with('#');
}

struct Row {
  std::size_t number = 0;  ///< of its first line
  std::string_view text;   ///< not trimmed, since a leading tab is an empty cell
  std::string_view comment;
};

/// The end of the quoted cell that opens at `at`, which may hold a '#' and line breaks; or `at`.
std::size_t end_of_quotes(std::string_view text, std::size_t at) {
  const auto parts_cells = [&](std::size_t k) {
    return k >= text.size() || std::string_view(",;\t\n").find(text[k]) != text.npos;
  };
  if (text[at] != '"' || !parts_cells(at - 1)) return at;
  std::size_t end = text.find('"', at + 1);
  while (end != text.npos && text.substr(end, 2) == "\"\"") end = text.find('"', end + 2);
  return end != text.npos && parts_cells(end + 1) ? end : at;
}

std::vector<Row> rows_of(std::string_view text) {
  std::vector<Row> rows;
  for (std::size_t number = 1; !text.empty(); ++number) {
    std::size_t end = 0;
    while (end < text.size() && text[end] != '\n' && !begins_comment(text.substr(end))) {
      end = end_of_quotes(text, end) + 1;
    }
    const std::size_t line_end = std::min(text.find('\n', end), text.size());
    // A spreadsheet quotes a comment that has a comma; it is then the row's only cell.
    if (text.starts_with("\"#") && begins_comment(text.substr(1)) &&
        text.find_first_not_of(kPadding, end_of_quotes(text, 0)) >= line_end) {
      end = 0;
    }
    rows.push_back({number, text.substr(0, end), text.substr(end, line_end - end)});
    number += static_cast<std::size_t>(std::ranges::count(text.substr(0, line_end), '\n'));
    text.remove_prefix(std::min(line_end + 1, text.size()));
  }
  return rows;
}

bool is_blank_row(const Row& row) { return row.text.find_first_not_of(kPadding) == row.text.npos; }

std::string_view without_padding(std::string_view row) {
  return trim(row.substr(0, row.find_last_not_of(kPadding) + 1));
}

/// Where tabs or semicolons part the cells of every row, a comma can only be a decimal one.
bool has_decimal_commas(const std::vector<Row>& rows) {
  return std::ranges::all_of(rows, [](const Row& row) {
    return row.text.find_first_of(kDigits) == row.text.npos ||
           without_padding(row.text).find_first_of(";\t") != row.text.npos;
  });
}

DecimalComplex read_bare_row(std::string_view row, bool decimal_commas) {
  std::string entry = replace_all(trim(row), "\"", "");
  const std::size_t end = entry.find_last_not_of(",; \t") + 1;
  // Spreadsheets pad rows with empty cells, but an empty second cell is no padding.
  if (end == entry.find_first_of(",;") && end == entry.find_last_of(kDigits) + 1) {
    refuse("the imaginary part is missing");
  }
  entry.erase(end);
  if (const auto cells = words_of(entry, ";\t"); decimal_commas && cells.size() == 2) {
    return parse_constant(with_decimal_point(cells[0], true) + entry[entry.find_first_of(";\t")] +
                          with_decimal_point(cells[1], true));
  }
  return parse_constant(entry);
}

bool is_title(std::string_view row) {
  return row.find_first_of(kDigits) == row.npos && lower(row).find("nan") == std::string::npos &&
         row.find_first_not_of("+-*()ijIJ,; \t\"") != row.npos;
}

/// True for "Constants of 2024", and false for "1e-3" and "Re = 0 Im = 1".
bool has_word(std::string_view row) {
  const std::string small = lower(row);
  return std::ranges::any_of(words_of(small, "0123456789.+-*^=:()[],; \t\""), [](auto word) {
    return word.size() > 2 && !is_one_of(word, "real imag imaginary nan inf");
  });
}

/// A long number that a mail program has wrapped would be read as two constants.
void check_not_wrapped(std::string_view above, std::string_view row) {
  above = trim(above);
  const std::size_t last = above.find_last_not_of(kDigits);
  if (last == above.npos || above[last] != '.') return;
  const std::size_t digits = leading_digits(trim(row)).size();
  const bool long_fraction = above.size() - last > 10 && trim(row).substr(digits, 1) != ".";
  if (digits > (long_fraction ? 1 : 4)) {
    refuse("these digits may continue the line above; put each constant on one line");
  }
}

/// Under a header that names no part, "1,0.285", "2,-1.25" are numbered rows, not constants.
bool counts_rows(const std::vector<DecimalComplex>& constants) {
  const std::size_t first = constants[0].re == "0" ? 0 : 1;
  for (std::size_t k = 0; k < constants.size(); ++k) {
    if (constants[k].re != std::to_string(first + k)) return false;
  }
  return constants.size() > 1;
}

}  // namespace

std::vector<DecimalComplex> constants_from_text(std::string_view text, const std::string& file) {
  std::vector<Row> rows = rows_of(text);
  const auto header_in = [](const Row& row) {
    return is_blank_row(row) ? commented_columns_of(row.comment) : columns_of(row.text);
  };
  // Whatever precedes a header is its title, unless it is a list itself.
  const auto header =
      std::ranges::find_if(rows, [&](const Row& row) { return header_in(row).has_value(); });
  if (header != rows.end()) {
    rows.erase(
        std::remove_if(rows.begin(), header, [](const Row& row) { return has_word(row.text); }),
        header);
  }
  const bool decimal_commas = has_decimal_commas(rows);

  std::vector<DecimalComplex> constants;
  std::optional<Columns> columns;
  std::string_view above;
  std::string_view title;
  const auto refuse_header = [&] {
    refuse("{}: none of the columns {} is named as the constant; name one c, or two re and im",
           file, excerpt(title));
  };
  for (const Row& row : rows) {
    if (const auto found = header_in(row); found && (constants.empty() || !is_blank_row(row))) {
      columns = found;
    } else if (is_blank_row(row)) {
      continue;
    } else if (!columns && constants.empty() && is_title(row.text)) {
      title = row.text;
    } else {
      if (!columns && begins_with_label(title)) refuse_header();
      constants.push_back(at_line(file, row.number, [&] {
        if (columns) return columns->read(row.text);
        check_not_wrapped(above, row.text);
        return read_bare_row(row.text, decimal_commas);
      }));
      above = row.text;
    }
  }
  if (constants.empty()) refuse("{} lists no constants; write one a line, as in 0.285,0.01", file);
  if (!columns && words_of(title, ",;\t").size() == 2 && counts_rows(constants)) refuse_header();
  return constants;
}

std::vector<DecimalComplex> read_constants(const std::string& path) {
  return constants_from_text(read_text_file(path), path);
}

}  // namespace esc
