#include "scene/fit.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/text.hpp"
#include "base/typography.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

constexpr std::size_t kMaxFitStops = 256;
constexpr double kMaxTurns = 1e4;
/// Slopes between stops then stay within the range of floats.
constexpr double kLeastRise = 1e-9;

}  // namespace

Fit parse_fit(std::string_view text) {
  const std::string plain = plain_word(text);
  if (plain == "auto" || plain == "none") return {.stops = {}, .is_automatic = plain == "auto"};
  const auto words = words_of(plain, ",; \t\r\n");
  if (words.size() < 2) {
    refuse("{} is not auto, none, or two or more counts, as in 100,900", excerpt(text));
  }
  const bool placed = plain.find('@') != std::string::npos;
  Fit fit;
  for (const std::string_view word : words) {
    const auto parts = split(word, '@');
    if (parts.size() != (placed ? 2 : 1)) {
      refuse(
          "at {}: give every count its turns of the palette, as in 250@0.4, or none; a number "
          "has a decimal point, and no comma",
          excerpt(word));
    }
    const double even =
        static_cast<double>(fit.stops.size()) / static_cast<double>(words.size() - 1);
    fit.stops.push_back({parse_real(parts[0]), placed ? parse_real(parts[1]) : even});
  }
  return fit;
}

std::string format_fit(const Fit& fit) {
  if (fit.is_automatic) return "auto";
  std::vector<std::string> words;
  words.reserve(fit.stops.size());
  for (const auto& [count, turns] : fit.stops)
    words.push_back(format_real(count) + "@" + format_real(turns));
  return join(words, ",");
}

void check_fit(const std::vector<FitStop>& stops) {
  if (stops.size() == 1 || stops.size() > kMaxFitStops) {
    refuse("it must have from 2 to {} counts", kMaxFitStops);
  }
  for (std::size_t k = 0; k < stops.size(); ++k) {
    const auto [count, turns] = stops[k];
    if (count < 0 || count > static_cast<double>(2 * kMaxIterations) || turns < 0 ||
        turns > kMaxTurns) {
      refuse("at {}@{}: a count is from 0 to 2^54, and its turns from 0 to {}", count, turns,
             kMaxTurns);
    }
    if (k > 0 && (count - stops[k - 1].count < kLeastRise || turns < stops[k - 1].turns)) {
      refuse(
          "at {}@{}: the counts and their turns must rise; to run backwards, add "
          "--palette-density -1",
          count, turns);
    }
  }
}

}  // namespace esc
