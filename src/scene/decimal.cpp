// Decimal numbers of any length, in the forms that people type and papers print:
//
//     -0.75    2e-9    1 000 000    -0.743 643 887    1.5 x 10^20    10^(-3)    2^20
//
// Digits on the two sides of a gap are joined only where the gap can mean nothing else.
#include <algorithm>
#include <charconv>
#include <optional>

#include "base/big_float.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "base/typography.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

constexpr std::int64_t kMaxBinaryExponent = 100'000;
/// Nobody breaks a line inside a number with fewer digits than this, unless in its fraction.
constexpr std::size_t kLongNumber = 10;

struct DecimalParts {
  bool negative = false;
  std::string whole, fraction;
  bool point = false;
  std::string exponent;  ///< as "e-9" or "E+5", or empty
  bool binary = false;   ///< the number is 2 to that exponent
};

class DecimalScanner {
 public:
  explicit DecimalScanner(std::string_view plain) : rest_(plain) {}

  std::optional<DecimalParts> scan() {
    parts_.negative = take_sign() == "-";
    if (!scan_whole()) return std::nullopt;
    if (rest_.starts_with('.')) scan_fraction();
    if (digit_count() == 0 || !scan_exponent() || !trim(rest_).empty()) return std::nullopt;
    return parts_;
  }

 private:
  [[nodiscard]] std::size_t digit_count() const {
    return parts_.whole.size() + parts_.fraction.size();
  }

  std::string_view take_any(std::string_view characters) {
    const std::string_view taken = rest_.substr(0, rest_.find_first_not_of(characters));
    rest_.remove_prefix(taken.size());
    return taken;
  }

  /// Takes one of the characters, with the blanks around it.
  std::string_view take_symbol(std::string_view symbols) {
    const std::size_t at = rest_.find_first_not_of(kBlanks);
    if (at == rest_.npos || symbols.find(rest_[at]) == symbols.npos) return {};
    const std::string_view symbol = rest_.substr(at, 1);
    rest_.remove_prefix(at + 1);
    take_any(kBlanks);
    return symbol;
  }

  std::string_view take_sign() { return take_symbol("+-"); }

  /// What lies between here and more digits: one of " _,'", '\n' for a wrapped line, or else 0.
  char take_gap() {
    const std::string_view gap = rest_.substr(0, rest_.find_first_of(kDigits));
    // bc and the shell end a wrapped line with a backslash.
    const bool wrap = gap.find('\n') != gap.npos && gap.find_first_not_of(" \t\r\n\\") == gap.npos;
    const bool mark = gap.size() == 1 && gap.find_first_of(" _,'") == 0;
    if (gap.size() == rest_.size() || (!wrap && !mark)) return 0;
    rest_.remove_prefix(gap.size());
    return wrap ? '\n' : gap[0];
  }

  bool scan_whole() {
    std::string& whole = parts_.whole;
    whole = take_any(kDigits);
    if (whole.empty()) return true;
    const bool may_lead = whole.size() <= 3 && whole[0] != '0';
    char separator = 0;
    int groups = 0;
    while (const char gap = take_gap()) {
      const std::string_view group = take_any(kDigits);
      if (gap != '_' && (gap != '\n' || whole.size() < kLongNumber)) {
        if (!may_lead || group.size() != 3 || (groups++ > 0 && gap != separator)) return false;
        separator = gap;
      }
      whole += group;
    }
    // In much of the world "1,000" is one.
    return separator != ',' || groups > 1 || rest_.starts_with('.');
  }

  void scan_fraction() {
    rest_.remove_prefix(1);
    parts_.point = true;
    for (std::size_t group = 0;;) {
      const std::string_view digits = take_any(kDigits);
      parts_.fraction += digits;
      group += digits.size();
      const std::string_view before = rest_;
      const char gap = take_gap();
      if (gap == ' ' && group >= 3) {
        group = 0;
      } else if (gap != '\n' && (gap != '_' || group == 0)) {
        rest_ = before;
        return;
      }
    }
  }

  bool scan_exponent() {
    if (const std::string_view letter = take_symbol("eE"); !letter.empty()) {
      return scan_power(letter);
    }
    if (!take_symbol("xX*").empty()) {
      if (take_any(kDigits) != "10" || take_symbol("^").empty()) return false;
    } else if (!take_symbol("^").empty()) {
      if (parts_.point || (parts_.whole != "10" && parts_.whole != "2")) return false;
      parts_.binary = parts_.whole == "2";
      parts_.whole = "1";
    } else {
      return true;
    }
    const std::string_view bracket = take_symbol("({");
    return scan_power("e") && (bracket.empty() || !take_symbol(bracket == "(" ? ")" : "}").empty());
  }

  bool scan_power(std::string_view letter) {
    parts_.exponent = letter;
    parts_.exponent += take_sign();
    while (true) {
      const std::string_view digits = take_any(kDigits);
      if (digits.empty()) return false;
      parts_.exponent += digits;
      const char gap = take_gap();
      if (gap == 0) return true;
      if (gap != '\n' || digit_count() < kLongNumber) return false;
    }
  }

  std::string_view rest_;
  DecimalParts parts_;
};

[[noreturn]] void refuse_decimal(std::string_view text, const std::string& plain) {
  if (const std::string code = first_non_ascii(plain); !code.empty()) {
    refuse("{} has the character {}, which is no part of a number such as -0.75 or 2e-9",
           excerpt(text), code);
  }
  if (is_thousands_or_decimal(plain)) {
    refuse("{} is ambiguous, as its comma may mark thousands or decimals; write {} or {}",
           excerpt(text), replace_all(plain, ",", ""), replace_all(plain, ",", "."));
  }
  if (plain.find(',') != plain.npos) {
    refuse("{} has a comma; write decimals with a point, and no thousands separator",
           excerpt(text));
  }
  const auto words = words_of(plain, kBlanks);
  if (words.size() > 1 && std::ranges::all_of(words, is_decimal)) {
    refuse("{} is not one number: a space or a line break parts it, and not into groups of digits",
           excerpt(text));
  }
  refuse("{} is not a finite number, such as -0.75 or 2e-9", excerpt(text));
}

std::string power_of_two(std::int64_t exponent) {
  // It has fewer decimal digits than binary ones, so none is lost.
  return BigFloat(FloatExp(1.0, exponent), 53).to_decimal(std::abs(exponent) + 1);
}

/// The digits on the two sides of the only comma in "-12,5" or "1,5e-3".
std::optional<std::pair<std::string_view, std::string_view>> around_comma(std::string_view text) {
  const std::size_t comma = text.find(',');
  if (comma == text.npos || comma != text.rfind(',') || text.find('.') != text.npos) return {};
  const std::string_view left = text.substr(0, comma);
  const std::string_view right = text.substr(comma + 1);
  const std::string_view before = left.substr(left.find_last_not_of(kDigits) + 1);
  const std::string_view after = leading_digits(right);
  if (before.empty() || after.empty()) return {};
  return std::pair(before, after);
}

}  // namespace

bool is_decimal(std::string_view text) {
  return DecimalScanner(plain_math(text)).scan().has_value();
}

std::string parse_decimal(std::string_view text) {
  const std::string plain = plain_math(text);
  const auto parts = DecimalScanner(plain).scan();
  if (!parts) refuse_decimal(text, plain);
  const auto& [negative, whole, fraction, point, exponent, binary] = *parts;
  if (whole.size() + fraction.size() > kMaxDigits) {
    refuse("{} has more than {} digits, which is the limit", excerpt(text), kMaxDigits);
  }
  std::int64_t power = 0;
  const std::int64_t limit = binary ? kMaxBinaryExponent : kMaxDecimalExponent;
  if (const std::size_t at = exponent.find_first_of(kDigits); at != exponent.npos) {
    const char* end = exponent.data() + exponent.size();
    if (std::from_chars(&exponent[at], end, power).ec != std::errc() || power > limit) {
      refuse("the exponent of {} is beyond the limit of {}", excerpt(text), limit);
    }
  }
  const std::string sign = negative ? "-" : "";
  if (binary) return sign + power_of_two(exponent[1] == '-' ? -power : power);
  return sign + (whole.empty() ? "0" : whole) + (point ? "." : "") + fraction + exponent;
}

bool is_thousands_or_decimal(std::string_view text) {
  const auto digits = around_comma(text);
  return digits && digits->first.size() <= 3 && digits->first[0] != '0' &&
         digits->second.size() == 3 && is_decimal(replace_all(text, ",", ""));
}

bool has_decimal_comma(std::string_view text) {
  return around_comma(text) && !is_thousands_or_decimal(text);
}

std::string with_decimal_point(std::string_view text, bool comma_is_decimal) {
  const bool decimal = comma_is_decimal ? around_comma(text).has_value() : has_decimal_comma(text);
  return decimal ? replace_all(text, ",", ".") : std::string(text);
}

}  // namespace esc
