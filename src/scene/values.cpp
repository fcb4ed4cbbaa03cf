#include "scene/values.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

#include "base/error.hpp"
#include "base/text.hpp"
#include "base/typography.hpp"

namespace esc {
namespace {

std::optional<Rgb8> color_of(std::string_view text) {
  std::string hex = plain_word(text);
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

/// The ways to write the unit, parted by spaces; nothing if the value is not a number.
std::optional<std::string> units_of(std::string_view name, std::string_view placeholder) {
  // The masculine ordinal and the ring pass for a degree sign on many keyboards.
  if (placeholder == "DEG") return "\u00B0 \u00BA \u02DA deg degree degrees";
  if (placeholder == "S") return "s sec secs second seconds";
  if (placeholder == "TURNS") return "turn turns";
  if (placeholder == "Z") return "x *";
  if (placeholder == "K/N") return "";
  if (name == "dpi") return "dpi ppi";
  if (name == "depth") return "bit bits -bit";
  if (name == "max-iter") return "iterations";
  if (placeholder == "N") return std::string(name);
  return std::nullopt;
}

}  // namespace

double parse_real(std::string_view text) {
  const std::string number = parse_decimal(text);
  double value = 0;
  if (std::from_chars(number.data(), number.data() + number.size(), value).ec != std::errc()) {
    refuse("{} is too large or too small; the range is 1e-308 to 1e308", excerpt(text));
  }
  return value;
}

std::int64_t parse_integer(std::string_view text, std::int64_t low, std::int64_t high) {
  std::string plain = replace_all(plain_math(text), "_", "");
  // A whole number has no decimals, so these marks can only group its digits.
  if (std::ranges::count(plain, '.') > 1) std::ranges::replace(plain, '.', ',');
  if (is_digit_pair(plain) && is_thousands_or_decimal(plain)) std::erase(plain, ',');
  const std::string number = parse_decimal(is_decimal(plain) ? plain : text);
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

std::string without_unit(std::string_view value, std::string_view name,
                         std::string_view placeholder) {
  const auto units = units_of(name, placeholder);
  if (!units) return std::string(value);
  std::string plain = plain_math(value);
  const std::size_t end = plain.find_last_of("0123456789.)}") + 1;
  if (end > 0 && is_one_of(plain_word(plain.substr(end)), *units)) plain.resize(end);
  return plain;
}

bool parse_switch(std::string_view text) {
  const std::string word = plain_word(text);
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

std::string format_complex(const DecimalComplex& value) {
  const std::string text = value.re + "," + value.im;
  return may_be_one_number(text) ? value.re + ", " + value.im : text;
}

std::string format_color(Rgb8 color) {
  return fmt::format("#{:02x}{:02x}{:02x}", color.r, color.g, color.b);
}

}  // namespace esc
