#include "import/palette_file.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>

#include "base/text.hpp"
#include "base/typography.hpp"
#include "import/readers.hpp"
#include "scene/palettes.hpp"
#include "scene/setting_error.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

using Lines = std::vector<TextLine>;
using Stops = std::vector<ColorStop>;

bool is_remark(std::string_view line) {
  const std::string start = lower(line.substr(0, 16));
  return line[0] == '#' || line[0] == ';' || start.starts_with("gimp ") ||
         start.starts_with("name:") || start.starts_with("columns:") ||
         start.starts_with("channels:");
}

/// True for a title or a note, and false for a colour, even one with a mistake in it.
bool is_prose(const TextLine& line) {
  auto words = words_of(line.text, " \t,;#");
  words.resize(std::min<std::size_t>(words.size(), 3));
  const auto numbers = std::ranges::count_if(
      words, [](std::string_view word) { return word.find_first_of("-0123456789") == 0; });
  return numbers < 2 && std::ssize(words) > numbers;
}

/// .map and .gpl: "R G B" and then anything. Text may come before the colours and after them.
Stops read_color_list(const Lines& lines, const std::string& file, const Control& control) {
  // Some palette editors wrote a little over 255. A far larger value is on another scale.
  constexpr std::int64_t kMostClamped = 511;
  const auto begin = std::find_if_not(lines.begin(), lines.end(), is_prose);
  if (begin == lines.end()) return {};
  const auto end = std::find_if_not(lines.rbegin(), lines.rend(), is_prose).base();
  std::vector<Rgb8> colors;
  std::size_t clamped = 0;
  for (const TextLine& line : std::span(begin, end)) {
    at_line(file, line.number, [&] {
      const auto words = words_of(line.text, " \t,;#");
      if (words.size() < 3 || is_prose(line)) {
        refuse("{} is not three numbers, R G B", excerpt(line.text));
      }
      const auto channel = [&](std::size_t k) {
        const std::int64_t level = parse_integer(words[k], -kMaxIterations, kMaxIterations);
        if (level < 0 || level > kMostClamped) refuse("{} is not a level from 0 to 255", level);
        if (level > 256 && clamped == 0) clamped = line.number;
        return static_cast<std::uint8_t>(std::min<std::int64_t>(level, 255));
      };
      colors.push_back({channel(0), channel(1), channel(2)});
    });
  }
  if (clamped > 0) {
    control.warn(fmt::format("{}, line {}: levels over 255 are read as 255", file, clamped));
  }
  for (const auto text : {begin == lines.begin() ? lines.end() : lines.begin(), end}) {
    if (text == lines.end()) continue;
    control.warn(fmt::format("{}, line {}: {} is not a colour, and is skipped as a note", file,
                             text->number, excerpt(text->text)));
  }
  return evenly_spaced(colors);
}

using Channels = std::array<double, 3>;

struct Segment {
  double left, middle, right;
  Channels from, to;
  std::int64_t curve;  ///< linear, curved, sine, sphere rising, sphere falling, step
  std::int64_t space;  ///< RGB, HSV anticlockwise, HSV clockwise
};

Segment parse_segment(std::string_view line) {
  const auto words = words_of(line);
  if (words.size() < 11) refuse("a gradient's segment has at least 11 numbers");
  const auto fraction = [&](std::size_t k) {
    // Numbers are parted by spaces, so a comma can only be a decimal one.
    return std::clamp(parse_real(replace_all(words[k], ",", ".")), 0.0, 1.0);
  };
  return {fraction(0),
          fraction(1),
          fraction(2),
          {fraction(3), fraction(4), fraction(5)},
          {fraction(7), fraction(8), fraction(9)},
          words.size() > 11 ? parse_integer(words[11], 0, 5) : 0,
          words.size() > 12 ? parse_integer(words[12], 0, 2) : 0};
}

/// How far the colour has come at `t` of the way along a segment whose midpoint is at `middle`.
double segment_share(std::int64_t curve, double t, double middle) {
  const double linear = t <= middle ? t / middle / 2 : 1 - (1 - t) / (1 - middle) / 2;
  switch (curve) {
    case 1: return std::pow(t, std::log(0.5) / std::log(middle));
    case 2: return (1 - std::cos(std::numbers::pi * linear)) / 2;
    case 3: return std::sqrt(linear * (2 - linear));
    case 4: return 1 - std::sqrt(1 - linear * linear);
    default: return linear;
  }
}

Channels to_hsv(const Channels& color) {
  const auto [r, g, b] = color;
  const double high = std::max({r, g, b});
  const double range = high - std::min({r, g, b});
  if (range == 0) return {0, 0, high};
  double sector = 4 + (r - g) / range;
  if (high == g) sector = 2 + (b - r) / range;
  if (high == r) sector = (g - b) / range;
  return {sector / 6 - std::floor(sector / 6), range / high, high};
}

Rgb8 segment_color(const Segment& segment, double share) {
  if (segment.space == 0) {
    const auto channel = [&](std::size_t k) {
      const double level = std::lerp(segment.from.at(k), segment.to.at(k), share);
      return static_cast<std::uint8_t>(std::lround(255 * level));
    };
    return {channel(0), channel(1), channel(2)};
  }
  const Channels from = to_hsv(segment.from);
  Channels to = to_hsv(segment.to);
  if (segment.space == 1 && to[0] <= from[0]) to[0] += 1;
  if (segment.space == 2 && to[0] >= from[0]) to[0] -= 1;
  return from_hsv(std::lerp(from[0], to[0], share), std::lerp(from[1], to[1], share),
                  std::lerp(from[2], to[2], share));
}

/// Straight and stepped segments become exact stops; curved ones are sampled.
void add_segment(Stops& stops, const Segment& segment) {
  const double length = segment.right - segment.left;
  if (length < 0) refuse("this segment ends before it begins");
  if (length == 0) return;
  const double middle = std::clamp((segment.middle - segment.left) / length, 1e-6, 1 - 1e-6);
  const auto add = [&](double t, double share) {
    const double position = std::lerp(segment.left, segment.right, t);
    const ColorStop stop{stops.empty() ? position : std::max(position, stops.back().position),
                         segment_color(segment, share)};
    if (stops.empty() || stop != stops.back()) stops.push_back(stop);
  };
  add(0, 0);
  if (segment.curve == 5) {
    add(middle, 0);
    add(middle, 1);
  } else if (segment.curve == 0 && segment.space == 0) {
    add(middle, 0.5);
  } else {
    const int samples = 4 + static_cast<int>(length * 256);
    for (int k = 1; k < samples; ++k) {
      const double t = static_cast<double>(k) / samples;
      add(t, segment_share(segment.curve, t, middle));
    }
  }
  add(1, 1);
}

Stops read_gimp_gradient(const Lines& lines, const std::string& file) {
  Stops stops;
  if (lines.empty()) return stops;
  const auto count = static_cast<std::size_t>(
      at_line(file, lines[0].number, [&] { return parse_integer(lines[0].text, 1, kMaxStops); }));
  if (lines.size() - 1 != count) {
    refuse("{} announces {} segments but holds {}", file, count, lines.size() - 1);
  }
  for (std::size_t k = 1; k <= count && stops.size() <= kMaxStops; ++k) {
    at_line(file, lines[k].number, [&] { add_segment(stops, parse_segment(lines[k].text)); });
  }
  return stops;
}

/// Ultra Fractal has 400 places to a turn, and colours as decimal 0xBBGGRR.
Stops read_ultra_fractal_entry(const Lines& lines, std::size_t first, const std::string& file,
                               const Control& control) {
  constexpr std::int64_t kPlaces = 400;
  Stops stops;
  std::int64_t index = 0;
  bool open = true;
  bool opacity = false;
  for (std::size_t k = first; k < lines.size() && open; ++k) {
    for (const std::string_view word : words_of(lines[k].text)) {
      const std::string item = lower(word);
      open = open && item != "}";
      opacity = opacity || item == "opacity:" || item == "alpha:";
      if (!open || opacity) continue;
      if (item.starts_with("rotation=") && item != "rotation=0") {
        control.warn(
            fmt::format("{}: {} is ignored, and each colour lies at its index; "
                        "--palette-offset shifts them",
                        file, excerpt(word)));
      } else if (item == "smooth=yes") {
        control.warn(file + ": 'smooth=yes' is ignored; --blend oklab gives a smooth curve");
      }
      at_line(file, lines[k].number, [&] {
        if (item.starts_with("index=")) index = parse_integer(word.substr(6), -1000000, 1000000);
        if (!item.starts_with("color=")) return;
        const Rgb8 bgr = rgb(static_cast<std::uint32_t>(parse_integer(word.substr(6), 0, ~0U)));
        const auto place = static_cast<double>((index % kPlaces + kPlaces) % kPlaces);
        stops.push_back({place / kPlaces, {bgr.b, bgr.g, bgr.r}});
      });
    }
  }
  if (open) refuse("{} ends inside a gradient, whose '}}' is missing", file);
  std::stable_sort(stops.begin(), stops.end(),
                   [](const ColorStop& a, const ColorStop& b) { return a.position < b.position; });
  return stops;
}

bool is_ultra_fractal(const std::string& text) {
  return text.find('{') != text.npos && lower(text).find("index=") != text.npos;
}

/// The name of the gradient that begins on this line, if one does.
std::optional<std::string_view> ultra_fractal_entry(std::string_view line) {
  const std::size_t brace = line.find('{');
  if (brace == line.npos) return std::nullopt;
  const std::string_view name = trim(line.substr(0, brace));
  return lower(name) == "comment" ? std::nullopt : std::optional(name);
}

Stops read_ultra_fractal(const Lines& lines, const std::string& file, const std::string& wanted,
                         const Control& control) {
  std::vector<std::string> names;
  for (std::size_t k = 0; k < lines.size(); ++k) {
    const auto name = ultra_fractal_entry(lines[k].text);
    if (!name) continue;
    if (wanted.empty() || lower(*name) == plain_word(wanted)) {
      return read_ultra_fractal_entry(lines, k, file, control);
    }
    names.emplace_back(*name);
  }
  const std::string hint = suggestion(wanted, names);
  const std::size_t count = names.size();
  names.resize(std::min<std::size_t>(count, 40));
  for (std::string& name : names) name = excerpt(name);
  refuse("{} has no gradient {}; it has {}{}{}", file, excerpt(wanted), join(names, ", "),
         count > names.size() ? " and more" : "", hint);
}

}  // namespace

Palette load_palette(const std::string& file, const Control& control) {
  const std::size_t mark = lower(file).rfind(".ugr:");
  const bool named = mark != std::string::npos;
  const std::string path = named ? file.substr(0, mark + 4) : file;
  return palette_from_text(read_text_file(path), path, named ? file.substr(mark + 5) : "", control);
}

Palette palette_from_text(const std::string& text, const std::string& file,
                          const std::string& gradient, const Control& control) {
  Lines lines = lines_of(text);
  const bool gimp_gradient = !lines.empty() && lower(lines[0].text).starts_with("gimp gradient");
  std::erase_if(lines, [](const TextLine& line) { return is_remark(line.text); });

  // These programs all blend the stored sRGB values.
  Palette palette{"", {}, Blend::srgb};
  if (gimp_gradient) {
    palette.stops = read_gimp_gradient(lines, file);
  } else if (is_ultra_fractal(text)) {
    palette.stops = read_ultra_fractal(lines, file, gradient, control);
  } else if (is_kalles_fraktaler(text) && !lower(file).ends_with(".map")) {
    palette = read_kalles_fraktaler_palette(text, {file, control, {}});
  } else {
    palette.stops = read_color_list(lines, file, control);
  }
  if (palette.stops.empty()) refuse("{} holds no colours", file);
  return palette;
}

std::vector<std::string> gradient_names(const std::string& text) {
  std::vector<std::string> names;
  if (!is_ultra_fractal(text)) return names;
  for (const TextLine& line : lines_of(text)) {
    const auto name = ultra_fractal_entry(line.text);
    if (name && !is_remark(line.text)) names.emplace_back(*name);
  }
  return names;
}

}  // namespace esc
