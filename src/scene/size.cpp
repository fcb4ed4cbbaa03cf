#include "scene/size.hpp"

#include <array>
#include <cmath>
#include <optional>
#include <tuple>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"
#include "base/typography.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

using Alias = std::pair<std::string, std::string>;

const std::vector<Alias>& named_sizes() {
  static const std::vector<Alias> sizes = [] {
    std::vector<Alias> list{{"720p", "1280x720"},   {"1080p", "1920x1080"}, {"1440p", "2560x1440"},
                            {"2160p", "3840x2160"}, {"4k", "3840x2160"},    {"5k", "5120x2880"},
                            {"8k", "7680x4320"},    {"16k", "15360x8640"}};
    // In ISO 216 and 269, each sheet is half of the one before, rounded down to a millimetre.
    for (auto [series, width, height] :
         {std::tuple('a', 841, 1189), std::tuple('b', 1000, 1414), std::tuple('c', 917, 1297)}) {
      for (int number = 0; number <= 10; ++number) {
        list.emplace_back(fmt::format("{}{}", series, number),
                          fmt::format("{}x{}mm", width, height));
        height = std::exchange(width, height / 2);
      }
    }
    list.insert(list.end(), {{"2a0", "1189x1682mm"},
                             {"4a0", "1682x2378mm"},
                             {"letter", "8.5x11in"},
                             {"legal", "8.5x14in"},
                             {"tabloid", "11x17in"}});
    return list;
  }();
  return sizes;
}

/// A unit, and how many of it make an inch; 0 for pixels.
constexpr std::array<std::pair<std::string_view, double>, 10> kUnitsPerInch{{
    {"px", 0},
    {"in", 1},
    {"inch", 1},
    {"inches", 1},
    {"\"", 1},
    {"''", 1},
    {"\u2033", 1},
    {"\u201D", 1},
    {"cm", 2.54},
    {"mm", 25.4},
}};

/// Also removes the blanks and punctuation that set the suffix off.
bool strip_suffix(std::string& text, std::string_view suffix) {
  if (!text.ends_with(suffix)) return false;
  text.resize(text.size() - suffix.size());
  text.resize(text.find_last_not_of(" \t\n,-_") + 1);
  return true;
}

/// Removes `word` from either end.
bool take_orientation(std::string& text, const std::string& word) {
  if (strip_suffix(text, word) || strip_suffix(text, "(" + word + ")")) return true;
  if (!text.starts_with(word)) return false;
  text.erase(0, text.find_first_not_of(" ,-", word.size()));
  return true;
}

/// Removes "@300", "@300dpi", " 300 dpi" or " at 300 ppi" from the end.
std::optional<double> take_resolution(std::string& text) {
  const bool unit = strip_suffix(text, "dpi") || strip_suffix(text, "ppi");
  std::size_t mark = text.find('@');
  if (mark == std::string::npos && !unit) return std::nullopt;
  if (mark == std::string::npos) mark = text.find_last_of(' ');
  if (mark == std::string::npos) refuse("write the resolution after the size, as in A4@300dpi");
  const double dpi = parse_real(text.substr(mark + 1));
  if (dpi <= 0) refuse("the resolution must be positive, as in A4@300dpi");
  text.resize(mark);
  strip_suffix(text, "");
  strip_suffix(text, " at");
  return dpi;
}

struct Side {
  std::string number;
  std::optional<double> units_per_inch{};
};

/// One or two, each with its own unit or else the other's; none if the text is not a size.
std::vector<Side> sides_of(std::string text) {
  std::string name = replace_all(replace_all(text, " ", ""), "-", "");
  if (name.starts_with("din") || name.starts_with("iso")) name.erase(0, 3);
  for (const auto& [alias, meaning] : named_sizes()) {
    if (name == alias) text = meaning;
  }
  // "px" is first spelt without the x that parts the sides.
  text = replace_all(replace_all(replace_all(text, "pixels", "p_"), "pixel", "p_"), "px", "p_");
  text = replace_all(replace_all(text, "*", "x"), "by", "x");
  std::vector<Side> sides;
  for (const std::string_view piece : split(text, 'x')) {
    Side side{replace_all(piece, "p_", "px")};
    for (const auto& [unit, per_inch] : kUnitsPerInch) {
      if (!side.units_per_inch && strip_suffix(side.number, unit)) side.units_per_inch = per_inch;
    }
    if (sides.size() == 2 || side.number.empty() ||
        side.number.find_first_not_of("0123456789.,-e_^' ") != std::string::npos) {
      return {};
    }
    sides.push_back(side);
  }
  if (!sides.front().units_per_inch) sides.front().units_per_inch = sides.back().units_per_inch;
  if (!sides.back().units_per_inch) sides.back().units_per_inch = sides.front().units_per_inch;
  // "800 600" and "1920,1080" are no width, though "6 000" is.
  const std::size_t gap = sides[0].number.find_first_of(" ,");
  if (sides.size() == 1 && gap != std::string::npos && gap >= 3) return {};
  return sides;
}

}  // namespace

std::int64_t side_in_pixels(double length) {
  const double pixels = std::round(length);
  if (std::isnan(pixels) || pixels < 1 || pixels > static_cast<double>(kMaxSide)) {
    refuse("a side would have {:.12g} pixels; each must have from 1 to {}", pixels, kMaxSide);
  }
  return static_cast<std::int64_t>(pixels);
}

Size parse_size(std::string_view text, double paper_dpi) {
  std::string name = lower(plain_math(text));
  bool landscape = false;
  bool portrait = false;
  const auto take_orientations = [&] {
    landscape = take_orientation(name, "landscape") || landscape;
    portrait = take_orientation(name, "portrait") || portrait;
  };
  Size size;
  take_orientations();
  size.dpi = take_resolution(name).value_or(0);
  take_orientations();

  const std::vector<Side> sides = sides_of(name);
  if (sides.empty() || (landscape && portrait)) {
    refuse("{} is not a size such as 1920x1080, 4k, A0@300dpi, A3-landscape or 24x36in@300dpi",
           excerpt(text));
  }
  const auto pixels = [&](const Side& side) {
    if (side.units_per_inch.value_or(0) == 0) return parse_integer(side.number, 1, kMaxSide);
    if (size.dpi == 0) size.dpi = paper_dpi;
    const double pixels_per_unit = size.dpi / *side.units_per_inch;
    return side_in_pixels(parse_real(with_decimal_point(side.number)) * pixels_per_unit);
  };
  size.width = pixels(sides[0]);
  if (sides.size() == 1) return size;
  size.height = pixels(sides[1]);
  if (size.width < size.height ? landscape : portrait) std::swap(size.width, size.height);
  return size;
}

std::vector<std::string> size_names() {
  std::vector<std::string> names;
  names.reserve(named_sizes().size());
  for (const auto& [alias, meaning] : named_sizes()) names.emplace_back(alias);
  return names;
}

}  // namespace esc
