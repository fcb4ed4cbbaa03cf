#include "import/kalles_fraktaler_formulas.hpp"

#include <algorithm>
#include <span>

#include "base/error.hpp"
#include "base/text.hpp"
#include "formula/graph.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

constexpr std::int64_t kMostSteps = 64;
constexpr std::size_t kMostLines = 1000;

constexpr Fold kPlain{};
constexpr Fold kAbs{.abs_x = true, .abs_y = true};
constexpr Fold kAbsX{.abs_x = true};
constexpr Fold kAbsY{.abs_y = true};
constexpr Fold kConj{.neg_y = true};
constexpr Fold kAbsXConj{.abs_x = true, .neg_y = true};
constexpr Fold kAbsYConj{.abs_y = true, .neg_y = true};

/// A power between two folds.
struct FoldedType {
  std::int64_t type;
  Fold before;
  std::int64_t power;  ///< 0 if the file chooses
  Fold after;
};

constexpr FoldedType kFoldedTypes[]{
    {0, kPlain, 0, kPlain},    {1, kAbs, 0, kPlain},       {2, kPlain, 0, kAbs},
    {3, kPlain, 0, kAbsX},     {4, kConj, 0, kPlain},      {5, kConj, 2, kAbsX},
    {6, kAbsXConj, 2, kPlain}, {7, kAbsYConj, 2, kPlain},  {8, kAbsXConj, 2, kAbsX},
    {9, kAbsYConj, 2, kAbsX},  {10, kAbsX, 3, kAbsYConj},  {11, kAbsX, 3, kPlain},
    {12, kAbsY, 3, kPlain},    {13, kPlain, 3, kAbsY},     {15, kAbsY, 4, kPlain},
    {16, kAbsX, 4, kPlain},    {17, kAbsXConj, 4, kPlain}, {18, kAbsY, 4, kAbsX},
    {19, kAbsX, 4, kAbsX},     {20, kAbsXConj, 4, kAbsX},  {21, kPlain, 4, kAbsY},
    {22, kConj, 4, kAbsX},     {27, kAbsX, 5, kPlain},     {28, kAbsXConj, 5, kPlain},
    {29, kConj, 5, kAbsX},     {30, kAbsX, 5, kAbsYConj},
};

HybridTerm z_to(std::int64_t power, Fold fold = {}) { return FoldedPower{fold, power}.of(); }

/// The Mothbrots, and the Simonbrots among them: z^plain · fold(z)^(power - plain).
FractalType mothbrot(std::int64_t plain, std::int64_t power) {
  return {combined(z_to(plain), Combine::multiply, z_to(power - plain, kAbs)), power};
}

/// TheRedshiftRider's: a·z² ± z^power.
FractalType two_powers(std::complex<double> a, bool minus, std::int64_t power) {
  return {combined(scaled(z_to(2), a), minus ? Combine::subtract : Combine::add, z_to(power)),
          power};
}

/// "abs_x,abs_y,neg_x,neg_y,power,factor_re,factor_im"
FoldedPower parse_term(std::span<const std::string_view> words) {
  const auto is_set = [&](std::size_t k) { return parse_real(words[k]) != 0; };
  return {{is_set(0), is_set(1), is_set(2), is_set(3)},
          parse_integer(words[4], 0, kLargestWholePower),
          {parse_real(words[5]), parse_real(words[6])}};
}

/// "term;term;how they combine"
HybridTerm apply_line(std::string_view line, const HybridTerm& value) {
  const auto words = words_of(line, ",; ");
  if (words.size() != 15) {
    refuse("{} is not a line of a hybrid formula; mend it, or give the formula with --formula",
           excerpt(line));
  }
  const auto how = static_cast<Combine>(parse_integer(words[14], 0, 3));
  const HybridTerm second = parse_term(std::span(words).subspan(7)).of(value);
  if (how == Combine::divide && second == constant_term(0)) {
    refuse("{} divides by 0; give its second term a factor", excerpt(line));
  }
  return combined(parse_term(words).of(value), how, second);
}

}  // namespace

std::optional<FractalType> fractal_type(std::int64_t type, std::int64_t power,
                                        std::complex<double> a) {
  if (const auto* row = std::ranges::find(kFoldedTypes, type, &FoldedType::type);
      row != std::end(kFoldedTypes)) {
    if (row->power != 0) power = row->power;
    // Its cubic Mandelbar, unlike those of the other powers, has the opposite sign.
    const double sign = type == 4 && power == 3 ? -1 : 1;
    return FractalType{scaled(folded(z_to(power, row->before), row->after), sign), power};
  }
  switch (type) {
    case 33: return mothbrot(2, 4);
    case 40: return mothbrot(3, 6);
    case 41: return FractalType{combined(z_to(2, kAbs), Combine::subtract, z_to(1, kAbs)), 2};
    case 42:
    case 43: return two_powers(a, type == 43, 3);
    case 44: return two_powers(2, true, 3);
    case 51: return FractalType{combined(z_to(2), Combine::multiply, folded(z_to(2), kAbs)), 4};
    default: break;
  }
  if (type >= 45 && type <= 50) return two_powers(a, type % 2 == 0, 4 + (type - 45) / 2);
  if (type < 54 || type > kLastFractalType) return std::nullopt;
  // They are numbered 1·1, 1·2, 2·1, 1·3 and so on.
  std::int64_t plain = type - 53;
  for (power = 2; plain >= power; ++power) plain -= power - 1;
  return mothbrot(plain, power);
}

HybridSteps parse_hybrid(std::string_view text) {
  const std::string unwrapped = replace_all(text, "\n", "");
  const auto groups = split(unwrapped, '/');
  if (groups.size() < 2) refuse("{} has no group of lines after a '/'", excerpt(text));
  if (static_cast<std::size_t>(std::ranges::count(text, '|')) > kMostLines) {
    refuse("it has more than {} lines", kMostLines);
  }
  const std::int64_t loop_start = parse_integer(groups[0], 0, kMaxIterations);
  if (loop_start + 1 >= std::ssize(groups)) {
    refuse(
        "its loop starts at group {}, counted from 0, but it has only {}; mend it, or give the "
        "formula with --formula",
        loop_start, groups.size() - 1);
  }
  HybridSteps steps;
  for (std::int64_t k = 1; k < std::ssize(groups); ++k) {
    const auto parts = split(groups[k], '|');
    if (parts.size() < 2) refuse("the group {} has no line after a '|'", excerpt(groups[k]));
    HybridTerm step;
    for (std::size_t line = 1; line < parts.size(); ++line) step = apply_line(parts[line], step);
    // One step too many is enough for a refusal, and a loop of one step is the same at any length.
    const std::int64_t repeats =
        std::min(parse_integer(parts[0], 1, kMaxIterations), kMostSteps + 1);
    auto& list = k <= loop_start ? steps.opening : steps.loop;
    list.insert(list.end(), repeats, step);
  }
  if (std::equal(steps.loop.begin() + 1, steps.loop.end(), steps.loop.begin()))
    steps.loop.resize(1);
  if (std::ssize(steps.loop) > kMostSteps || std::ssize(steps.opening) > kMostSteps) {
    refuse("at most {} steps may alternate, or come before the loop starts", kMostSteps);
  }
  return steps;
}

}  // namespace esc
