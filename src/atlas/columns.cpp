#include "atlas/columns.hpp"

#include <algorithm>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "base/text.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

/// Without their quotes, and without the empty ones that pad a row. A run of spaces is one
/// separator.
std::vector<std::string> cells_of(std::string_view row, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (const char c : row) {
    if (c == '"') {
      quoted = !quoted;
    } else if (c != separator || quoted) {
      cells.back() += c;
    } else if (separator != ' ' || !cells.back().empty()) {
      cells.emplace_back();
    }
  }
  for (std::string& cell : cells) cell = std::string(trim(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

enum class Role { real, imaginary, constant, label, unknown };

Role role_of(std::string_view heading) {
  if (heading.find_first_of(kDigits) != heading.npos) return Role::unknown;
  std::string name = lower(heading);
  std::erase_if(name, [](char c) { return std::string_view(" _-.()#").find(c) != kDigits.npos; });
  if (is_one_of(name, "re real realpart rec realc cre creal cr cx x")) return Role::real;
  if (is_one_of(name, "im imag imaginary imaginarypart imc imagc cim cimag ci cy y")) {
    return Role::imaginary;
  }
  if (is_one_of(name, "c constant complex julia juliaconstant parameter point value cvalue")) {
    return Role::constant;
  }
  const bool label = name.empty() || is_one_of(name,
                                               "id n no nr num number index idx row key name label "
                                               "title note notes comment description period");
  return label ? Role::label : Role::unknown;
}

struct Header {
  char separator;
  std::vector<Role> roles{};

  Header(std::string_view row, char between) : separator(between) {
    for (const std::string& cell : cells_of(row, between)) roles.push_back(role_of(cell));
  }

  [[nodiscard]] std::optional<std::size_t> find(Role role) const {
    const auto found = std::ranges::find(roles, role);
    if (found == roles.end()) return std::nullopt;
    return found - roles.begin();
  }

  [[nodiscard]] std::optional<Columns> columns() const {
    const auto re = find(Role::real);
    const auto im = find(Role::imaginary);
    if (re && im) return Columns{separator, roles.size(), *re, im, {}};
    const auto whole = find(Role::constant) ? find(Role::constant) : re;
    if (!whole || im || roles.size() < 2) return std::nullopt;
    return Columns{separator, roles.size(), *whole, {}, find(Role::unknown)};
  }

  /// For a line that may as well be a remark: it counts if every word is known, and if the rows
  /// would be misread without it.
  [[nodiscard]] std::optional<Columns> columns_if_needed() const {
    const bool plain_pair = roles == std::vector{Role::real, Role::imaginary};
    return plain_pair || find(Role::unknown) ? std::nullopt : columns();
  }
};

}  // namespace

DecimalComplex parse_constant(std::string_view text) {
  if (may_be_one_number(text)) {
    refuse("{} is ambiguous: write decimals with a point, or a space after the comma of a pair",
           excerpt(text));
  }
  return parse_complex(text);
}

DecimalComplex Columns::read(std::string_view row) const {
  const auto cells = cells_of(row, separator);
  if (cells.size() > count) {
    refuse("it has more cells than the header; write decimals with a point, and quote \"RE,IM\"");
  }
  if (!cells.empty() && is_one_of(lower(cells[0]), "total totals subtotal sum average mean")) {
    refuse("{} begins a summary of the rows, not a constant; remove it", excerpt(cells[0]));
  }
  const auto cell = [&](std::size_t column, const char* what) {
    if (column >= cells.size() || cells[column].empty()) refuse("the {} is missing", what);
    return cells[column];
  };
  if (im) {
    // A cell holds one number, so a comma in it is a decimal one.
    const auto part = [&](std::size_t column, const char* what) {
      return with_decimal_point(cell(column, what), separator != ',');
    };
    return parse_complex(part(re, "real part") + "; " + part(*im, "imaginary part"));
  }
  DecimalComplex constant = parse_constant(cell(re, "constant"));
  if (cells[re].starts_with('(') && is_decimal(cells[re].substr(1, cells[re].size() - 2))) {
    refuse("a spreadsheet may mean {} as a negative number; write it with a sign",
           excerpt(cells[re]));
  }
  if (unknown && *unknown < cells.size() && is_decimal(cells[*unknown]) && is_decimal(cells[re])) {
    refuse("it has numbers in two columns; name those of the constant re and im, or the other id");
  }
  return constant;
}

std::optional<Columns> columns_of(std::string_view row) {
  for (const char separator : {',', ';', '\t', '|'}) {
    const auto columns = Header(row, separator).columns();
    // In "point,0.285,0.01" the word is a name, not a heading.
    const bool data = std::ranges::any_of(cells_of(row, separator), [](const std::string& cell) {
      return cell.find_first_of("+-.0123456789") == 0 || cell == "i";
    });
    if (columns && (columns->im || !data)) return columns;
  }
  return Header(row, ' ').columns_if_needed();
}

bool begins_with_label(std::string_view row) {
  const auto headings = words_of(row, ",;\t\"");
  return headings.size() > 1 && role_of(headings[0]) == Role::label;
}

std::optional<Columns> commented_columns_of(std::string_view comment) {
  if (!comment.starts_with('#')) return std::nullopt;
  for (const char separator : {',', ';', '\t', ' '}) {
    if (const auto columns = Header(comment.substr(1), separator).columns_if_needed()) {
      return columns;
    }
  }
  return std::nullopt;
}

}  // namespace esc
