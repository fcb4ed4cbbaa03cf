#include "color/palette.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "color/monotone.hpp"
#include "color/oklab.hpp"
#include "color/srgb.hpp"
#include "scene/palettes.hpp"

namespace esc {
namespace {

/// A stop in the space where it is blended, with the slope of the curve through it.
struct Knot {
  double position = 0;
  Triple value{};
  Triple slope{};
};

Triple decoded(const Triple& srgb) {
  return {srgb_to_linear(srgb[0]), srgb_to_linear(srgb[1]), srgb_to_linear(srgb[2])};
}

/// The stops between a copy of the last, one turn earlier, and of the first, one turn later.
std::vector<Knot> knots_of(const Palette& palette) {
  std::vector<Knot> knots(1);
  for (const auto& [position, color] : stops_of(palette)) {
    const Triple srgb{color.r / 255.0, color.g / 255.0, color.b / 255.0};
    knots.push_back(
        {position, palette.blend == Blend::oklab ? linear_to_oklab(decoded(srgb)) : srgb});
  }
  knots.front() = {knots.back().position - 1, knots.back().value};
  knots.push_back({knots.at(1).position + 1, knots[1].value});
  return knots;
}

void set_monotone_slopes(std::vector<Knot>& knots) {
  for (std::size_t k = 1; k + 1 < knots.size(); ++k) {
    const double before = knots[k].position - knots[k - 1].position;
    const double after = knots[k + 1].position - knots[k].position;
    for (std::size_t c = 0; c < 3; ++c) {
      const double rise = knots[k].value[c] - knots[k - 1].value[c];
      const double next = knots[k + 1].value[c] - knots[k].value[c];
      knots[k].slope[c] = monotone_slope(rise, before, next, after);
    }
  }
  knots.front().slope = knots[knots.size() - 2].slope;
  knots.back().slope = knots[1].slope;
}

Triple blend_between(const Knot& from, const Knot& to, double position, Blend blend) {
  const double length = to.position - from.position;
  const double t = (position - from.position) / length;
  double share = t;
  if (blend == Blend::sine) share = (1 - std::cos(std::numbers::pi * t)) / 2;
  if (blend == Blend::oklab) share = t * t * (3 - 2 * t);
  Triple mixed{};
  for (std::size_t c = 0; c < 3; ++c) {
    const double bend = length * t * (1 - t) * ((1 - t) * from.slope[c] - t * to.slope[c]);
    mixed[c] = from.value[c] + share * (to.value[c] - from.value[c]) + bend;
  }
  return blend == Blend::oklab ? oklab_to_linear(mixed) : decoded(mixed);
}

}  // namespace

std::vector<LinearRgb> gradient_table(const Palette& palette, std::size_t size) {
  std::vector<Knot> knots = knots_of(palette);
  if (palette.blend == Blend::oklab) set_monotone_slopes(knots);
  const auto in_gamut = [](double v) { return static_cast<float>(std::clamp(v, 0.0, 1.0)); };
  std::vector<LinearRgb> table(size);
  std::size_t next = 1;
  for (std::size_t k = 0; k < size; ++k) {
    const double position = static_cast<double>(k) / static_cast<double>(size);
    while (knots[next].position <= position) ++next;
    const auto [r, g, b] = blend_between(knots[next - 1], knots[next], position, palette.blend);
    table[k] = {in_gamut(r), in_gamut(g), in_gamut(b)};
  }
  return table;
}

std::vector<Rgb8> band_colors(const Palette& palette, int steps) {
  const std::vector<ColorStop> stops = stops_of(palette);
  std::vector<Rgb8> colors;
  if (steps == 0 || stops.size() == 1) {
    for (const ColorStop& stop : stops) colors.push_back(stop.color);
    return colors;
  }
  for (std::size_t k = 0; k + 1 < stops.size(); ++k) {
    const Rgb8 from = stops[k].color;
    const Rgb8 to = stops[k + 1].color;
    for (std::int64_t m = 0; m < steps; ++m) {
      const auto mix = [&](std::int64_t a, std::int64_t b) {
        return static_cast<std::uint8_t>((a * (steps - m) + b * m + steps / 2) / steps);
      };
      colors.push_back({mix(from.r, to.r), mix(from.g, to.g), mix(from.b, to.b)});
    }
  }
  return colors;
}

}  // namespace esc
