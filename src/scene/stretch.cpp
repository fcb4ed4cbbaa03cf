#include "scene/stretch.hpp"

#include <cmath>
#include <numbers>

#include "base/error.hpp"
#include "base/text.hpp"
#include "base/typography.hpp"
#include "scene/values.hpp"

namespace esc {

Stretch make_stretch(double factor, double angle) {
  if (std::isnan(factor) || factor < 1 / kMaxStretch || factor > kMaxStretch) {
    refuse("the factor {} is not between {} and {}; 1 is no stretch", factor, 1 / kMaxStretch,
           kMaxStretch);
  }
  if (std::isnan(angle) || std::abs(angle) > 1e10) {
    refuse("the angle {} is not between -1e10 and 1e10 degrees", angle);
  }
  return {factor, factor == 1 || angle == 0 ? 0 : angle};
}

Stretch parse_stretch(std::string_view text) {
  if (plain_word(text) == "auto") return {.is_automatic = true};
  if (plain_word(text) == "none") return {};
  std::string plain = plain_math(text);
  if ((plain.starts_with('[') && plain.ends_with(']')) ||
      (plain.starts_with('(') && plain.ends_with(')'))) {
    plain = plain.substr(1, plain.size() - 2);
  }
  auto parts = split(plain, plain.find(';') != std::string::npos ? ';' : ',');
  if (parts.size() == 1 && is_decimal(plain) && is_digit_pair(replace_all(plain, " ", ","))) {
    refuse("{} may be one number or two; write no space, or a comma before the angle",
           excerpt(text));
  }
  if (parts.size() == 1 && !is_decimal(plain)) parts = words_of(plain, kBlanks);
  if (parts.empty() || parts.size() > 2 || !is_decimal(without_unit(parts[0], "stretch", "Z"))) {
    refuse("{} is not a factor, a factor and an angle such as 2.5,30, 'auto' or 'none'{}",
           excerpt(text), suggestion(text, {"auto", "none"}));
  }
  // Nobody writes an angle as "000" or "05".
  if (is_digit_pair(plain) && parts[1].size() > 1 && parts[1].starts_with('0')) {
    refuse("{} may be one number or two; write no comma in the factor, or a space after the comma",
           excerpt(text));
  }
  return make_stretch(parse_real(without_unit(parts[0], "stretch", "Z")),
                      parts.size() == 2 ? parse_real(without_unit(parts[1], "stretch", "DEG")) : 0);
}

std::string format_stretch(const Stretch& stretch) {
  if (stretch.is_automatic) return "auto";
  return format_real(stretch.factor) + (stretch.angle == 0 ? "" : "," + format_real(stretch.angle));
}

std::pair<double, double> cos_sin(double degrees) {
  const double reduced = std::remainder(degrees, 360);
  const double radians = reduced * std::numbers::pi / 180;
  if (std::fmod(reduced, 90) == 0) {
    return {std::round(std::cos(radians)), std::round(std::sin(radians))};
  }
  return {std::cos(radians), std::sin(radians)};
}

std::array<double, 4> matrix_of(const Stretch& stretch) {
  const auto [cos, sin] = cos_sin(stretch.angle);
  const double along = stretch.factor;
  const double across = 1 / stretch.factor;
  const double shear = (along - across) * cos * sin;
  return {along * cos * cos + across * sin * sin, shear, shear,
          along * sin * sin + across * cos * cos};
}

}  // namespace esc
