#include "import/fraktaler3_opcodes.hpp"

#include <cmath>
#include <numbers>

#include "base/error.hpp"
#include "base/text.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

/// Far more than 64 steps hold, once they are written as formulas.
constexpr std::size_t kMostOpcodes = 20'000;

std::complex<double> parse_rotation(std::string_view word) {
  const std::string_view number = word.substr(4, word.size() - 5);
  if (!word.ends_with('}') || !is_decimal(with_decimal_point(number))) {
    refuse("{} is not an angle in degrees between braces, as in rot{{30}}", excerpt(word));
  }
  const double degrees = parse_real(with_decimal_point(number));
  if (std::abs(degrees) > 1e9) refuse("{} turns by more than 1e9 degrees", excerpt(word));
  return opcode_rotation(static_cast<float>(degrees));
}

}  // namespace

std::vector<HybridTerm> parse_opcodes(std::string_view text) {
  const auto words = words_of(text, kBlanks);
  if (words.size() > kMostOpcodes) refuse("there are more than {}", kMostOpcodes);
  std::vector<HybridTerm> steps;
  HybridTerm value;
  HybridTerm stored;  // before any `store`, z as the step began
  for (const std::string_view word : words) {
    if (is_one_of(word, "absx absy negx negy")) {
      value = folded(value, {word == "absx", word == "absy", word == "negx", word == "negy"});
    } else if (word == "sqr") {
      value = raised(value, 2);
    } else if (word == "store") {
      stored = value;
    } else if (word == "mul") {
      value = combined(value, Combine::multiply, stored);
    } else if (word.starts_with("rot{")) {
      value = scaled(value, parse_rotation(word));
    } else if (word == "add") {
      steps.push_back(value);
      value = stored = {};
    } else {
      refuse(
          "{} is not one of absx absy negx negy sqr store mul rot{{DEG}} add; mend it, or give "
          "the formula with --formula",
          excerpt(word));
    }
  }
  if (!words.empty() && words.back() != "add") refuse("they must end with 'add'");
  return steps;
}

std::complex<double> opcode_rotation(float degrees) {
  const float radians = degrees * std::numbers::pi_v<float> / 180;
  return {std::cos(radians), std::sin(radians)};
}

}  // namespace esc
