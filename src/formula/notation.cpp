#include "formula/notation.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"
#include "base/typography.hpp"

namespace esc {
namespace {

constexpr std::array<std::pair<std::string_view, std::string_view>, 14> kSymbols{{
    {"\u03C0", "pi"},
    {"\U0001D70B", "pi"},
    {"\u221A", "sqrt"},
    {"z\u0304", "conj(z)"},
    {"z\u0305", "conj(z)"},
    {"\u2190", "="},
    {"\u2192", "="},
    {"\u21A6", "="},
    {"\u27FC", "="},
    {"\u2254", "="},
    {":=", "="},
    {"|->", "="},
    {"->", "="},
    {"<-", "="},
}};

/// How an index is written: what comes before it, and after.
struct IndexStyle {
  std::string_view open, close;
  bool needs_left_side = false;  ///< without one, "z(n)" and "zn" are products

  [[nodiscard]] std::string with(std::string_view index) const {
    return fmt::format("z{}{}{}", open, index, close);
  }
};

constexpr std::array<IndexStyle, 6> kIndexStyles{
    {{"_{", "}"}, {"_(", ")"}, {"[", "]"}, {"_", ""}, {"(", ")", true}, {"", "", true}}};

/// The length of `pattern` at the start of `text`, which may have capitals and spaces; or 0.
std::size_t length_of_match(std::string_view text, std::string_view pattern) {
  std::size_t at = 0;
  for (const char wanted : pattern) {
    while (at > 0 && at < text.size() && text[at] == ' ') ++at;
    if (lower(text.substr(at, 1)) != std::string(1, wanted)) return 0;
    ++at;
  }
  return at;
}

std::string replace_matches(std::string_view text, std::string_view pattern, std::string_view by) {
  std::string result;
  while (!text.empty()) {
    const std::size_t length = length_of_match(text, pattern);
    result += length > 0 ? by : text.substr(0, 1);
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

/// Whether the left side of an equation is z with that index, in any style.
bool is_indexed_z(std::string_view left, std::string_view index) {
  return std::ranges::any_of(kIndexStyles,
                             [&](const IndexStyle& style) { return left == style.with(index); });
}

bool names_next_value(std::string_view left) {
  const bool function = left.find_first_of("fgpq") == 0 &&
                        is_one_of(left.substr(1), "(z) (z,c) (z;c) c(z) _c(z) _{c}(z)");
  return function || is_one_of(left, "z z' z\u2032") || is_indexed_z(left, "n+1") ||
         is_indexed_z(left, "n") || is_indexed_z(left, "0");
}

/// Writes z and zprev for the two values before the one that `left` names.
std::string without_indices(std::string step, std::string_view left) {
  const bool shifted = is_indexed_z(left, "n");
  const std::string_view current = shifted ? "n-1" : "n";
  const std::string_view previous = shifted ? "n-2" : "n-1";
  for (const IndexStyle& style : kIndexStyles) {
    const bool on_left = left == style.with(shifted ? "n" : "n+1");
    if (style.needs_left_side && !on_left) continue;
    if (!style.close.empty()) {
      step = replace_matches(step, style.with(previous), "zprev");
    } else if (on_left && lower(step).find(style.with("n-1")) != std::string::npos) {
      refuse("in the formula, '{}' may be an index or a difference; write z_{{n-1}} or z - 1",
             style.with("n-1"));
    }
    if (!style.close.empty() || !shifted) step = replace_matches(step, style.with(current), "z");
  }
  const auto has_n = [](std::string_view word) {
    return word == "n" || word.find("z_n") != word.npos || word.find("zn") != word.npos;
  };
  if (shifted && std::ranges::any_of(words_of(lower(step), "0123456789.+-*/^(){}[] "), has_n)) {
    refuse("in a formula for z_n, n is not the index of z; write the formula for z_{{n+1}}");
  }
  return step;
}

}  // namespace

std::string plain_formula(std::string_view text) {
  std::string step = plain_math(text);
  // A scene file holds a formula on one line.
  std::ranges::replace_if(
      step, [](char c) { return c >= '\t' && c <= '\r'; }, ' ');
  for (const auto& [symbol, meaning] : kSymbols) step = replace_all(step, symbol, meaning);
  std::string left;
  // A chain such as "z_{n+1} = f(z) = z^2 + c" is left alone.
  if (const auto sides = split(step, '='); sides.size() == 2 && !sides[1].empty()) {
    left = replace_all(lower(sides[0]), " ", "");
    if (!names_next_value(left)) return step;
    step = std::string(sides[1]);
  }
  step = without_indices(step, left);
  // TeX's braces, as in z^{10}.
  std::ranges::replace(step, '{', '(');
  std::ranges::replace(step, '}', ')');
  return step;
}

}  // namespace esc
