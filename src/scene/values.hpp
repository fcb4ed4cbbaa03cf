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

/// Checks a decimal number of any length, and returns it with every digit.
std::string parse_decimal(std::string_view text);
/// "RE,IM", "RE IM", "-0.75+0.1i", "i" or a real number.
DecimalComplex parse_complex(std::string_view text);
/// A finite double.
double parse_real(std::string_view text);
/// Also "1e6" and "1_000_000".
std::int64_t parse_integer(std::string_view text, std::int64_t low, std::int64_t high);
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
