// Complex numbers as people write them:
//
//     -0.75,0.1    [-0.75, +0.1i]    -0.75 0.1    c = -0.75 + i0.1    Re = -0.75 Im = 0.1
//
// The text is cut in two at a label, a comma, a sign or a space, whichever it has first in that
// list, and parse_decimal reads each part.
#include <algorithm>
#include <optional>

#include "base/error.hpp"
#include "base/text.hpp"
#include "base/typography.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

constexpr std::string_view kImaginaryUnits = "ijIJ";

struct Summand {
  std::string number;  ///< not yet checked
  bool imaginary = false;
};

/// "0.1", "-0.1i", "- i*0.1" or "i".
Summand summand_of(std::string_view text) {
  text = trim(text);
  const std::string sign = text.starts_with('-') ? "-" : text.starts_with('+') ? "+" : "";
  std::string_view rest = trim(text.substr(sign.size()));
  if (rest.empty()) return {std::string(text)};
  if (kImaginaryUnits.find(rest.back()) != rest.npos) {
    rest = trim(rest.substr(0, rest.size() - 1));
    if (rest.ends_with('*')) rest.remove_suffix(1);
  } else if (rest.find_first_of(kImaginaryUnits) == 0 && rest.find_first_of(kLetters, 1) != 1) {
    rest = trim(rest.substr(1));
    if (rest.starts_with('*')) rest = trim(rest.substr(1));
  } else {
    return {sign + std::string(rest)};
  }
  return {sign + std::string(rest.empty() ? "1" : rest), true};
}

/// The position of the first character after the label that begins at `at`, as in "Re(c) = ".
std::size_t end_of_label(std::string_view text, std::size_t at) {
  at = std::min(text.find_first_not_of(kLetters, at), text.size());
  if (text.substr(at).starts_with("(c)")) at += 3;
  const std::size_t mark = text.find_first_not_of(kBlanks, at);
  return mark != text.npos && (text[mark] == '=' || text[mark] == ':') ? mark + 1 : at;
}

/// Where one of `names` stands as a label. A lone letter needs its '=', since x is also "times".
std::size_t find_label(std::string_view text, std::string_view names) {
  for (std::size_t at = text.find_first_of(kLetters), end = 0; at != text.npos;
       at = text.find_first_of(kLetters, end)) {
    end = std::min(text.find_first_not_of(kLetters, at), text.size());
    if (is_one_of(text.substr(at, end - at), names) &&
        (end - at > 1 || end_of_label(text, at) > end)) {
      return at;
    }
  }
  return text.npos;
}

class ComplexReader {
 public:
  explicit ComplexReader(std::string_view typed) : typed_(typed), plain_(plain_math(typed)) {
    plain_ = replace_all(plain_, "\u2248", "=");
  }

  [[nodiscard]] DecimalComplex read() const {
    const std::string_view text = without_brackets(without_name(without_brackets(plain_)));
    if (const auto parts = cut_at_labels(text)) return *parts;
    if (text.find_first_of(",;") != text.npos) return cut_at_comma(text);
    if (const auto parts = cut_at_sign(text)) return *parts;
    return cut_at_space(text);
  }

 private:
  [[noreturn]] void refuse_form() const {
    refuse("{} is not a complex number; write RE,IM or RE+IMi, with decimal points: -0.75,0.1",
           excerpt(typed_));
  }

  static std::string_view without_brackets(std::string_view text) {
    for (const std::string_view pair : {"\"\"", "()", "[]", "{}", "<>"}) {
      if (text.size() >= 2 && text.front() == pair[0] && text.back() == pair[1]) {
        text = trim(text.substr(1, text.size() - 2));
      }
    }
    return text;
  }

  static std::string_view without_name(std::string_view text) {
    const std::size_t mark = text.find_first_of("=:");
    const bool named = mark != text.npos && is_one_of(lower(trim(text.substr(0, mark))),
                                                      "c z z0 z_0 z_{0} center centre julia");
    return named ? trim(text.substr(mark + 1)) : text;
  }

  [[nodiscard]] DecimalComplex pair_of(std::string_view re, std::string_view im) const {
    const Summand real = summand_of(re);
    if (real.imaginary || trim(re).empty() || trim(im).empty()) refuse_form();
    return {parse_decimal(real.number), parse_decimal(summand_of(im).number)};
  }

  [[nodiscard]] std::optional<DecimalComplex> cut_at_labels(std::string_view text) const {
    const std::string small = lower(text);
    const std::size_t re = find_label(small, "re real x");
    const std::size_t im = find_label(small, "im imag imaginary y");
    if (re == text.npos && im == text.npos) return std::nullopt;
    if (std::min(re, im) != 0 || std::max(re, im) == text.npos) refuse_form();
    const auto value = [&](std::size_t label, std::size_t other) {
      const std::string_view part = text.substr(0, other > label ? other : text.npos);
      const std::string_view rest = part.substr(std::min(end_of_label(small, label), part.size()));
      return rest.substr(0, rest.find_last_not_of(",; \t\r\n") + 1);
    };
    return pair_of(value(re, im), value(im, re));
  }

  [[nodiscard]] DecimalComplex cut_at_comma(std::string_view text) const {
    const auto parts = split(text, text.find(';') != text.npos ? ';' : ',');
    if (parts.size() != 2) refuse_form();
    // "0,1" is a pair. But nobody writes a pair as "1,000" or "-0,75", and "0,5i" may be half of i.
    const Summand second = summand_of(parts[1]);
    // "1,00" is the same point either way.
    const bool same =
        parts[1].find_first_not_of('0') == text.npos && !is_thousands_or_decimal(text);
    const bool padded = is_digit_pair(text) && parts[1].size() > 1 && !same &&
                        (parts[1].starts_with('0') || parts[0] == "-0");
    if (padded || (second.imaginary && is_digit_pair(summand_of(text).number))) {
      refuse("{} is ambiguous: for one number write no comma, and for two put a space after it",
             excerpt(typed_));
    }
    return pair_of(parts[0], parts[1]);
  }

  [[nodiscard]] std::optional<DecimalComplex> cut_at_sign(std::string_view text) const {
    char before = 0;
    std::size_t at = 0;
    // The sign of an exponent follows an 'e', a '^' or a bracket.
    for (; at < text.size(); ++at) {
      const bool sign = text[at] == '+' || text[at] == '-';
      if (sign && std::string_view("0123456789.)}ijIJ").find(before) != text.npos) break;
      if (kBlanks.find(text[at]) == text.npos) before = text[at];
    }
    if (at == text.size()) return std::nullopt;
    const std::string_view left = text.substr(0, at);
    std::string right(text.substr(at));
    // A program prints a negative part as "1 + -2i".
    if (const std::string_view rest = trim(text.substr(at + 1)); rest.starts_with('-')) {
      right = (text[at] == '+' ? "-" : "+") + std::string(rest.substr(1));
    }
    if (summand_of(left).imaginary) {
      if (summand_of(right).imaginary) refuse_form();
      return pair_of(right, left);
    }
    // "1 -2" is a pair, but "1 - 2" and "1-2" lack their i.
    const bool pair =
        trim(left).size() < left.size() && text.find_first_of("-+ \t\r\n", at + 1) != at + 1;
    if (!pair && !summand_of(right).imaginary) refuse_form();
    return pair_of(left, right);
  }

  [[nodiscard]] DecimalComplex cut_at_space(std::string_view text) const {
    const Summand whole = summand_of(text);
    const std::string_view number = whole.number;
    const auto words = words_of(number, kBlanks);
    if (words.empty()) refuse_form();
    // "0.285 0.013 500" may be a row of three columns.
    if (words.size() == 3 && !is_decimal(number) && std::ranges::all_of(words, is_decimal)) {
      refuse_form();
    }
    if (words.size() > 1) {
      // The second number begins at an i, or at the last word with a point, or is the last word.
      std::size_t cut = number.find_first_of(kImaginaryUnits);
      if (cut == number.npos) cut = number.find_last_of(kBlanks, number.rfind('.'));
      if (cut == number.npos) cut = number.find_last_of(kBlanks);
      const std::string_view left = trim(number.substr(0, cut));
      const std::string_view right = trim(number.substr(cut));
      const Summand second = summand_of(right);
      // The i must be the second number's, and in "i 1 2" and "1i 2" it is not.
      const bool suffix = kImaginaryUnits.find(text.back()) != text.npos;
      const bool prefix = cut > 0 && number[cut - 1] == ' ' && right.find(' ') != 1;
      const bool placed = second.imaginary ? prefix && !whole.imaginary : suffix == whole.imaginary;
      if (placed && is_decimal(left) && is_decimal(second.number) &&
          (!is_decimal(number) || is_pair(left, right, words.size()))) {
        return pair_of(left, right);
      }
    }
    const std::string value = parse_decimal(number);
    return whole.imaginary ? DecimalComplex{"0", value} : DecimalComplex{value, "0"};
  }

  /// Decides for text that reads both as two numbers and as one with its digits in groups.
  [[nodiscard]] bool is_pair(std::string_view left, std::string_view right,
                             std::size_t words) const {
    const std::size_t digits = leading_digits(right).size();
    const bool wrapped = plain_.find('\n') != plain_.npos;
    if (words > 2 || wrapped) {
      if (digits > 1) return false;  // "-0.743 643 887"
    } else if (typed_.find(' ') != typed_.npos) {
      // "-0.125 1" and "100 200", with a space from the keyboard
      if (digits == 1 || (left.find('.') == left.npos && !right.starts_with('0'))) return true;
    }
    refuse("{} is ambiguous: for one number write no space, and for two put a comma between them",
           excerpt(typed_));
  }

  std::string_view typed_;
  std::string plain_;
};

}  // namespace

DecimalComplex parse_complex(std::string_view text) { return ComplexReader(text).read(); }

bool is_digit_pair(std::string_view text) {
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  const std::size_t comma = leading_digits(text).size();
  return comma > 0 && comma + 1 < text.size() && text[comma] == ',' &&
         text.find_first_not_of(kDigits, comma + 1) == text.npos;
}

bool may_be_one_number(std::string_view text) {
  const std::string plain = plain_math(text);
  return is_digit_pair(plain) && plain.size() - plain.find(',') > 2;
}

}  // namespace esc
