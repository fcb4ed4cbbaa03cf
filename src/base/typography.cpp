#include "base/typography.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "base/text.hpp"

namespace esc {
namespace {

constexpr char32_t kReplacement = 0xFFFD;
constexpr char32_t kSoftHyphen = 0xAD;

constexpr std::u32string_view kInvisibles =
    U"\u034F\u061C\u180E\u200B\u200C\u200D\u200E\u200F\u202A\u202B\u202C\u202D\u202E\u2060\u2061"
    U"\u2066\u2067\u2068\u2069\uFE0E\uFE0F\uFEFF";
constexpr std::u32string_view kThinSpaces = U"\u2006\u2009\u200A\u202F";
constexpr std::u32string_view kWideSpaces =
    U"\u00A0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2007\u2008\u2028\u2029\u205F\u3000";
/// The first two are the dashes of Windows-1252, in a file that was taken for Latin-1.
constexpr std::u32string_view kDashes =
    U"\x96\x97\u02D7\u2010\u2011\u2012\u2013\u2014\u2015\u2212\u2796\uFE58\uFE63";
constexpr std::u32string_view kTimesSigns = U"\u00D7\u2062\u2217\u2715\u2716\u2A2F";
constexpr std::u32string_view kTimesDots = U"\u00B7\u2022\u2219\u22C5";
constexpr std::u32string_view kDivisionSigns = U"\u00F7\u2044\u2215";
constexpr std::string_view kScriptMeanings = "0123456789+-()ni";
constexpr std::u32string_view kSuperscripts = U"⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱ";
constexpr std::u32string_view kSubscripts = U"₀₁₂₃₄₅₆₇₈₉₊₋₍₎ₙᵢ";

bool among(std::u32string_view codes, char32_t code) { return codes.find(code) != codes.npos; }
bool is_digit_code(char32_t code) { return code >= '0' && code <= '9'; }
char32_t code_at(std::u32string_view codes, std::size_t at) {
  return at < codes.size() ? codes[at] : 0;
}

/// A byte that is no part of a UTF-8 sequence is taken for Latin-1.
std::u32string code_points(std::string_view text) {
  constexpr std::array<char32_t, 4> kLeast{0, 0x80, 0x800, 0x10000};
  std::u32string codes;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const auto lead = static_cast<unsigned char>(text[at]);
    const std::size_t tail = lead < 0xC0 ? 0 : lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : 3;
    const std::string_view rest = text.substr(at + 1, tail);
    if (tail == 0 || rest.size() < tail ||
        std::ranges::any_of(rest, [](char byte) { return (byte & 0xC0) != 0x80; })) {
      codes += lead;
      continue;
    }
    char32_t code = lead & (0x3FU >> tail);
    for (const char byte : rest) code = code << 6 | (byte & 0x3F);
    const bool valid = code >= kLeast.at(tail) && code <= 0x10FFFF && code >> 11 != 0x1B;
    codes += valid ? code : kReplacement;
    at += tail;
  }
  return codes;
}

/// The ASCII character that `code` is another shape of, or else `code`.
char32_t ascii_twin(char32_t code) {
  if (code < 0x80) return code;
  if (among(kWideSpaces, code)) return ' ';
  if (among(kDashes, code)) return '-';
  // Full-width forms, but for the quotes and the backslash, which would end a TOML string.
  if (code > 0xFF00 && code < 0xFF5F && !among(U"\"'\\", code - 0xFEE0)) return code - 0xFEE0;
  // Equation editors have thirteen alphabets, A to Z and a to z, and five sets of digits.
  if (code >= 0x1D400 && code < 0x1D6A4) {
    const char32_t letter = (code - 0x1D400) % 52;
    return letter < 26 ? 'A' + letter : 'a' + letter - 26;
  }
  if (code >= 0x1D7CE && code < 0x1D800) return '0' + (code - 0x1D7CE) % 10;
  if (code == U'ℎ') return 'h';
  if (code == U'ⅇ') return 'e';
  return code == U'ⅈ' ? 'i' : code;
}

/// Whether a digit comes next, and is not the start of another number with a point.
bool fraction_goes_on(std::u32string_view rest) {
  const std::size_t end = rest.find_first_not_of(U"0123456789");
  return is_digit_code(code_at(rest, 0)) && code_at(rest, end) != '.';
}

std::u32string plain_codes(std::string_view text) {
  std::u32string codes = code_points(text);
  std::erase_if(codes, [](char32_t code) { return code >= 0x80 && among(kInvisibles, code); });
  std::ranges::transform(codes, codes.begin(), ascii_twin);

  std::u32string plain;
  int fraction_digits = -1;  // since the point, or -1 outside a fraction
  for (std::size_t at = 0; at < codes.size(); ++at) {
    char32_t code = codes[at];
    const std::u32string_view rest = std::u32string_view(codes).substr(at + 1);
    if (code == kSoftHyphen) {
      // It marks where a line may break. But PDFs also use it for a minus sign, so it stays before
      // a number, which is then refused.
      const char32_t before = code_at(plain, plain.size() - 1);
      const bool inside = is_digit_code(before) || before == '.';
      if (inside || !among(U"0123456789.", code_at(rest, 0))) continue;
    } else if (code >= 0x80 && among(kThinSpaces, code)) {
      if (fraction_digits >= 3 && fraction_goes_on(rest)) continue;
      code = ' ';
    }
    if (is_digit_code(code) && fraction_digits >= 0) {
      ++fraction_digits;
    } else {
      fraction_digits = code == '.' ? 0 : -1;
    }
    plain += code;
  }
  return plain;
}

/// Removes the raised or lowered characters from the start of `rest`, and returns them in ASCII.
std::string take_script(std::u32string_view& rest, std::u32string_view script) {
  std::string plain;
  for (; !rest.empty() && among(script, rest[0]); rest.remove_prefix(1)) {
    plain += kScriptMeanings[script.find(rest[0])];
  }
  return plain;
}

/// "^2", but "^(n+1)", and "^(2)" where what follows would become part of the exponent.
std::string take_exponent(std::u32string_view& rest) {
  const std::string exponent = take_script(rest, kSuperscripts);
  const bool whole = exponent.find_first_not_of("0123456789", 1) == std::string::npos;
  const bool bare = whole && is_digit_code(static_cast<char32_t>(exponent.back())) &&
                    !among(U"0123456789.eE^", code_at(rest, 0));
  return bare ? "^" + exponent : "^(" + exponent + ")";
}

/// In "0·75" the dot is a British decimal point as likely as a product; in "2·10³" it is not.
bool may_be_decimal_point(std::string_view before, std::u32string_view after) {
  const char32_t third = code_at(after, 2);
  const bool power = after.starts_with(U"10^") || after.starts_with(U"10**") ||
                     (after.starts_with(U"10") && among(kSuperscripts, third));
  return !before.empty() && is_digit_code(static_cast<char32_t>(before.back())) &&
         is_digit_code(code_at(after, 0)) && !power;
}

bool is_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; });
}

}  // namespace

void append_utf8(std::string& text, char32_t code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  const int tail = 1 + static_cast<int>(code >= 0x800) + static_cast<int>(code >= 0x10000);
  text += static_cast<char>((0xFF80U >> tail) | (code >> (6 * tail)));
  for (int k = tail - 1; k >= 0; --k) text += static_cast<char>(0x80 | ((code >> (6 * k)) & 0x3F));
}

std::string plain_text(std::string_view text) {
  if (is_ascii(text)) return std::string(text);
  std::string plain;
  for (const char32_t code : plain_codes(text)) append_utf8(plain, code);
  return plain;
}

std::string plain_math(std::string_view text) {
  if (is_ascii(text)) return replace_all(trim(text), "**", "^");
  const std::u32string codes = plain_codes(text);
  std::string plain;
  for (std::u32string_view rest = codes; !rest.empty();) {
    char32_t code = rest[0];
    if (among(kSuperscripts, code)) {
      plain += take_exponent(rest);
    } else if (among(kSubscripts, code)) {
      plain += "_{" + take_script(rest, kSubscripts) + "}";
    } else {
      rest.remove_prefix(1);
      if (among(kTimesDots, code) && !may_be_decimal_point(plain, rest)) code = '*';
      if (among(kTimesSigns, code)) code = '*';
      append_utf8(plain, among(kDivisionSigns, code) ? '/' : code);
    }
  }
  return replace_all(trim(plain), "**", "^");
}

std::string plain_word(std::string_view text) { return lower(trim(plain_text(text))); }

std::string first_non_ascii(std::string_view text) {
  for (const char32_t code : code_points(text)) {
    if (code >= 0x80) return fmt::format("U+{:04X}", static_cast<std::uint32_t>(code));
  }
  return "";
}

}  // namespace esc
