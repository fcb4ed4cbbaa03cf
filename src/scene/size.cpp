#include "scene/size.hpp"

#include <array>
#include <cmath>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

using Alias = std::pair<std::string_view, std::string_view>;

constexpr std::array<Alias, 19> kNamedSizes{{
    {"720p", "1280x720"}, {"1080p", "1920x1080"}, {"1440p", "2560x1440"}, {"2160p", "3840x2160"},
    {"4k", "3840x2160"},  {"5k", "5120x2880"},    {"8k", "7680x4320"},    {"16k", "15360x8640"},
    {"a0", "841x1189mm"}, {"a1", "594x841mm"},    {"a2", "420x594mm"},    {"a3", "297x420mm"},
    {"a4", "210x297mm"},  {"a5", "148x210mm"},    {"a6", "105x148mm"},    {"b0", "1000x1414mm"},
    {"b1", "707x1000mm"}, {"letter", "8.5x11in"}, {"tabloid", "11x17in"},
}};

constexpr std::array<std::pair<std::string_view, double>, 3> kUnitsPerInch{
    {{"in", 1}, {"cm", 2.54}, {"mm", 25.4}}};

bool strip_suffix(std::string& text, std::string_view suffix) {
  if (!text.ends_with(suffix)) return false;
  text.resize(text.size() - suffix.size());
  return true;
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
  std::string name = replace_all(lower(text), "\u00D7", "x");
  std::erase(name, ' ');
  Size size;
  if (const std::size_t at = name.find('@'); at != std::string::npos) {
    std::string resolution = name.substr(at + 1);
    if (!strip_suffix(resolution, "dpi")) strip_suffix(resolution, "ppi");
    size.dpi = parse_real(resolution);
    if (size.dpi <= 0)
      refuse("the resolution in {} must be positive, as in @300dpi", excerpt(text));
    name.resize(at);
  }
  const bool landscape = strip_suffix(name, "-landscape");
  const bool portrait = !landscape && strip_suffix(name, "-portrait");
  for (const auto& [alias, meaning] : kNamedSizes) {
    if (name == alias) name = meaning;
  }
  double pixels_per_unit = 0;
  for (const auto& [unit, per_inch] : kUnitsPerInch) {
    if (pixels_per_unit > 0 || !strip_suffix(name, unit)) continue;
    if (size.dpi == 0) size.dpi = paper_dpi;
    pixels_per_unit = size.dpi / per_inch;
  }

  const auto sides = split(name, 'x');
  if (sides.size() > 2 || sides.front().empty() || sides.back().empty() ||
      name.find_first_not_of("0123456789.-ex_") != std::string::npos) {
    refuse("{} is not a size such as 1920x1080, 4k, A0@300dpi, A3-landscape or 24x36in@300dpi",
           excerpt(text));
  }
  const auto side = [&](std::string_view number) {
    return pixels_per_unit > 0 ? side_in_pixels(parse_real(number) * pixels_per_unit)
                               : parse_integer(number, 1, kMaxSide);
  };
  size.width = side(sides[0]);
  if (sides.size() == 1) return size;
  size.height = side(sides[1]);
  if (size.width < size.height ? landscape : portrait) std::swap(size.width, size.height);
  return size;
}

std::vector<std::string> size_names() {
  std::vector<std::string> names;
  names.reserve(kNamedSizes.size());
  for (const auto& [alias, meaning] : kNamedSizes) names.emplace_back(alias);
  return names;
}

}  // namespace esc
