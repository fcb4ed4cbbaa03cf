// Numbers and colours as users write them. Each parser throws InputError with the cause.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "scene/scene.hpp"

namespace esc {

inline constexpr std::size_t kMaxDigits = 1'000'000;
inline constexpr std::int64_t kMaxDecimalExponent = 1'000'000;
inline constexpr std::int64_t kMaxIterations = std::int64_t{1} << 53;

/// Checks a decimal number of any length, and returns it with every digit, as "-1.5e20". Also reads
/// groups of digits, wrapped lines, "1.5 x 10^20", "10^20" and "2^20".
std::string parse_decimal(std::string_view text);
/// Whether it has such a form, whatever its size.
bool is_decimal(std::string_view text);

/// True for "1,000", which is a thousand or one.
bool is_thousands_or_decimal(std::string_view text);
/// True for "-0,75", whose comma can't mark thousands.
bool has_decimal_comma(std::string_view text);
/// For a place that holds one number, so that a comma can't part two. "1,000" stays as it is, for
/// parse_decimal to refuse, unless the rest of the file shows that its comma is decimal.
std::string with_decimal_point(std::string_view text, bool comma_is_decimal = false);

/// "RE,IM", "RE IM", "-0.75+0.1i", "Re = -0.75 Im = 0.1", "i" or a real number.
DecimalComplex parse_complex(std::string_view text);
/// True for "0,1" and "-1,75": whole numbers around a comma, and no space.
bool is_digit_pair(std::string_view text);
/// True for "0,75", which parse_complex reads as 75i, but which may have been meant as 0.75.
bool may_be_one_number(std::string_view text);

/// A finite double.
double parse_real(std::string_view text);
/// Also "1e6", "1,000" and "1.000.000".
std::int64_t parse_integer(std::string_view text, std::int64_t low, std::int64_t high);
/// A flag's value without the unit that its name or its placeholder in the help implies: "45°" for
/// DEG, "10 s" for S, "300dpi" for --dpi. A value that is not a number, such as a file's name,
/// stays as it is.
std::string without_unit(std::string_view value, std::string_view name,
                         std::string_view placeholder);
bool parse_switch(std::string_view text);
/// "#RRGGBB", "0xRRGGBB", "RRGGBB", "#RGB", "black" or "white".
Rgb8 parse_color(std::string_view text);
bool is_color(std::string_view text);

/// The shortest text that reads back as the same double.
std::string format_real(double value);
std::string format_complex(const DecimalComplex& value);
std::string format_color(Rgb8 color);

/// From 0xRRGGBB.
constexpr Rgb8 rgb(std::uint32_t hex) {
  return {static_cast<std::uint8_t>(hex >> 16), static_cast<std::uint8_t>(hex >> 8),
          static_cast<std::uint8_t>(hex)};
}

}  // namespace esc
