#include "scene/values.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

#include "base/error.hpp"
#include "base/text.hpp"

namespace esc {
namespace {

constexpr std::size_t kNone = std::string_view::npos;

bool all_digits(std::string_view text) { return text.find_first_not_of("0123456789") == kNone; }

std::string_view without_sign(std::string_view text) {
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  return text;
}

/// Text copied from a web page or a paper has a typographic minus.
std::string plain(std::string_view text) { return replace_all(trim(text), "\u2212", "-"); }

std::optional<Rgb8> color_of(std::string_view text) {
  std::string hex = lower(trim(text));
  if (hex == "black") return rgb(0);
  if (hex == "white") return rgb(0xFFFFFF);
  if (hex.size() == 4 && hex[0] == '#') hex = {hex[1], hex[1], hex[2], hex[2], hex[3], hex[3]};
  if (hex.starts_with('#')) {
    hex.erase(0, 1);
  } else if (hex.starts_with("0x")) {
    hex.erase(0, 2);
  }
  std::uint32_t value = 0;
  const char* end = hex.data() + hex.size();
  if (hex.size() != 6 || std::from_chars(hex.data(), end, value, 16).ptr != end) return {};
  return rgb(value);
}

/// `text` is "a+bi" or "bi" without its last letter.
DecimalComplex parse_algebraic(std::string text) {
  std::erase(text, ' ');
  if (text.ends_with('*')) text.pop_back();
  std::size_t sign = text.find_last_of("+-");
  while (sign != kNone && sign > 0 && (text[sign - 1] == 'e' || text[sign - 1] == 'E')) {
    sign = text.find_last_of("+-", sign - 1);
  }
  if (sign == kNone) sign = 0;
  std::string imaginary = text.substr(sign);
  if (without_sign(imaginary).empty()) imaginary += '1';
  return {sign == 0 ? "0" : parse_decimal(text.substr(0, sign)), parse_decimal(imaginary)};
}

}  // namespace

std::string parse_decimal(std::string_view text) {
  const std::string number = plain(text);
  const std::string_view magnitude = without_sign(number);
  const std::size_t e = magnitude.find_first_of("eE");
  const std::string_view mantissa = magnitude.substr(0, e);
  const std::string_view exponent = e == kNone ? "0" : without_sign(magnitude.substr(e + 1));
  const std::size_t point = mantissa.find('.');
  const std::string_view whole = mantissa.substr(0, point);
  const std::string_view fraction = point == kNone ? "" : mantissa.substr(point + 1);
  if (!all_digits(whole) || !all_digits(fraction) || whole.size() + fraction.size() == 0 ||
      !all_digits(exponent) || exponent.empty()) {
    if (number.find(',') != kNone) {
      refuse("{} has a comma; write decimals with a point, and no thousands separator",
             excerpt(text));
    }
    refuse("{} is not a finite number, such as -0.75 or 2e-9", excerpt(text));
  }
  if (whole.size() + fraction.size() > kMaxDigits) {
    refuse("{} has more than {} digits, which is the limit", excerpt(text), kMaxDigits);
  }
  std::int64_t power = 0;
  if (std::from_chars(exponent.begin(), exponent.end(), power).ec != std::errc() ||
      power > kMaxDecimalExponent) {
    refuse("the exponent of {} is beyond the limit of {}", excerpt(text), kMaxDecimalExponent);
  }
  return fmt::format("{}{}{}", number[0] == '-' ? "-" : "", whole.empty() ? "0" : "", magnitude);
}

DecimalComplex parse_complex(std::string_view text) {
  std::string number = plain(text);
  if (number.starts_with('(') && number.ends_with(')')) {
    number = plain(number.substr(1, number.size() - 2));
  }
  const bool algebraic = number.ends_with('i') || number.ends_with('j') || number.ends_with('I');
  const bool semicolon = number.find(';') != kNone;
  if (algebraic && !semicolon && number.find(',') == kNone) {
    return parse_algebraic(number.substr(0, number.size() - 1));
  }
  auto parts = split(number, semicolon ? ';' : ',');
  if (parts.size() == 1) parts = words_of(number);
  if (parts.empty() || parts.size() > 2 || algebraic) {
    refuse("{} is not a complex number; write RE,IM or RE+IMi, with decimal points: -0.75,0.1",
           excerpt(text));
  }
  return {parse_decimal(parts[0]), parts.size() == 2 ? parse_decimal(parts[1]) : "0"};
}

double parse_real(std::string_view text) {
  const std::string number = parse_decimal(text);
  double value = 0;
  if (std::from_chars(number.data(), number.data() + number.size(), value).ec != std::errc()) {
    refuse("{} is too large or too small; the range is 1e-308 to 1e308", excerpt(text));
  }
  return value;
}

std::int64_t parse_integer(std::string_view text, std::int64_t low, std::int64_t high) {
  const std::string number = parse_decimal(replace_all(text, "_", ""));
  const char* end = number.data() + number.size();
  std::int64_t value = 0;
  const auto [stop, error] = std::from_chars(number.data(), end, value);
  bool whole = error == std::errc();
  if (stop != end) {
    const double real = parse_real(number);
    whole = real == std::floor(real) && std::abs(real) <= static_cast<double>(kMaxIterations);
    if (whole) value = static_cast<std::int64_t>(real);
    // In much of the world "1.000" is a thousand.
    if (number.ends_with(".000") && value != 0) {
      refuse("{} is ambiguous; write a whole number without a point", excerpt(text));
    }
  }
  if (!whole || value < low || value > high) {
    refuse("{} is not a whole number from {} to {}", excerpt(text), low, high);
  }
  return value;
}

bool parse_switch(std::string_view text) {
  const std::string word = lower(trim(text));
  if (word == "true" || word == "yes" || word == "on" || word == "1") return true;
  if (word == "false" || word == "no" || word == "off" || word == "0") return false;
  refuse("{} is neither true nor false", excerpt(text));
}

Rgb8 parse_color(std::string_view text) {
  if (const auto color = color_of(text)) return *color;
  refuse("{} is not a colour; write six hexadecimal digits, as in '#ff8800'", excerpt(text));
}

bool is_color(std::string_view text) { return color_of(text).has_value(); }

std::string format_real(double value) { return fmt::format("{}", value); }

std::string format_complex(const DecimalComplex& value) { return value.re + "," + value.im; }

std::string format_color(Rgb8 color) {
  return fmt::format("#{:02x}{:02x}{:02x}", color.r, color.g, color.b);
}

}  // namespace esc
