// Writes Kalles Fraktaler's .kfr. A formula is one of its numbered types where it can be, since
// those run faster there, and otherwise a hybrid string.
#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "base/text.hpp"
#include "color/palette.hpp"
#include "color/quantize.hpp"
#include "export/hybrid_reader.hpp"
#include "export/writers.hpp"
#include "import/kalles_fraktaler_formulas.hpp"
#include "scene/palettes.hpp"

namespace esc {
namespace {

/// Its dialog and its OpenCL code hold no more.
constexpr int kMostGroups = 4;
/// A turn of its palette has this many entries, and at most as many colours.
constexpr std::size_t kPaletteEntries = 1024;

template <class Value>
std::string entry(std::string_view key, const Value& value) {
  return fmt::format("{}: {}\r\n", key, value);
}

/// Never "-0".
std::string entry(std::string_view key, double value) { return entry<double>(key, value + 0.0); }

std::string line_of(const FoldedPower& a, Combine how = Combine::add,
                    const FoldedPower& b = {{}, 0, 0}) {
  const auto term = [](const FoldedPower& t) {
    return fmt::format("{:d},{:d},{:d},{:d},{},{},{}", t.fold.abs_x, t.fold.abs_y, t.fold.neg_x,
                       t.fold.neg_y, t.power, t.factor.real() + 0.0, t.factor.imag() + 0.0);
  };
  return fmt::format("|{};{};{}", term(a), term(b), static_cast<int>(how));
}

std::optional<std::string> lines_for(const HybridTerm& term);

/// Both terms of a line are made from the value of the line before.
std::optional<std::string> lines_for(const HybridBase& base) {
  if (base.how == Combine::none) return lines_for(base.a);
  for (const HybridTerm& value : {base.a.inner(), base.b.inner(), base.a, base.b}) {
    const auto a = as_folded_power(base.a, value);
    const auto b = as_folded_power(base.b, value);
    if (!a || !b) continue;
    const auto before = lines_for(value);
    return before ? std::optional(*before + line_of(*a, base.how, *b)) : std::nullopt;
  }
  return std::nullopt;
}

/// Empty for z itself.
std::optional<std::string> lines_for(const HybridTerm& term) {
  auto lines = term.base ? lines_for(*term.base) : "";
  if (lines && term != HybridTerm{term.base})
    *lines += line_of({term.fold, term.power, term.factor});
  return lines;
}

std::string hybrid_string(const std::vector<PlaceStep>& steps, const Control& control) {
  std::string text = "0";
  int groups = 0;
  for (auto step = steps.begin(); step != steps.end(); ++groups) {
    const auto lines = lines_for(step->term);
    if (!lines) {
      refuse("the formula {}, as each line of its hybrids combines just two powers of one value",
             excerpt(step->formula));
    }
    const auto end =
        std::find_if(step, steps.end(), [&](const PlaceStep& s) { return s.term != step->term; });
    text += fmt::format("/{}{}", end - step, lines->empty() ? line_of({{}, 1}) : *lines);
    step = end;
  }
  if (groups > kMostGroups) {
    control.warn(fmt::format(
        "the hybrid has {} groups; Kalles Fraktaler can edit only {}, and draws more only without "
        "OpenCL",
        groups, kMostGroups));
  }
  return text;
}

std::string formula_entries(const std::vector<PlaceStep>& steps, const Control& control) {
  for (std::int64_t number = 0; number <= kLastFractalType && steps.size() == 1; ++number) {
    // It was compiled for these powers only.
    for (std::int64_t power = 2; power <= (number == 0 ? 10 : 5); ++power) {
      const auto type = fractal_type(number, power, 1);
      if (!type || type->step != steps.front().term) continue;
      return entry("FractalType", number) + entry("Power", type->power) + entry("FactorAR", 1) +
             entry("FactorAI", 0) + entry("UseHybridFormula", 0);
    }
  }
  return entry("FractalType", 0) + entry("Power", 2) + entry("UseHybridFormula", 1) +
         entry("HybridFormula", hybrid_string(steps, control));
}

std::string bgr(Rgb8 color) { return fmt::format("{},{},{},", color.b, color.g, color.r); }

/// Its colours are evenly spaced, with a sine between them. Any other gradient is sampled.
std::vector<Rgb8> colors_of(const Palette& palette) {
  const std::vector<ColorStop> stops = stops_of(palette);
  std::vector<Rgb8> colors(stops.size());
  std::ranges::transform(stops, colors.begin(), &ColorStop::color);
  if (palette.blend == Blend::sine && colors.size() <= kPaletteEntries &&
      evenly_spaced(colors) == stops) {
    return colors;
  }
  colors.clear();
  const std::size_t samples = std::clamp<std::size_t>(4 * stops.size(), 64, kPaletteEntries);
  for (const LinearRgb& light : gradient_table(palette, samples)) {
    colors.push_back(to_rgb8(Light{light.r, light.g, light.b, 0}));
  }
  return colors;
}

int color_method(Coloring coloring, Transfer transfer) {
  if (coloring != Coloring::steepness)
    return static_cast<int>(transfer) - static_cast<int>(Transfer::linear);
  return transfer == Transfer::linear ? 5 : transfer == Transfer::log ? 7 : 8;
}

std::string slope_entries(const Color& color) {
  if (color.relief == 0) return entry("Slopes", 0);
  return entry("Slopes", 1) + entry("SlopePower", 50) +
         entry("SlopeRatio", std::lround(color.relief * kSlopeRatioOfFullRelief)) +
         entry("SlopeAngle", std::lround(std::remainder(180 - color.light_angle, 360)));
}

std::string color_entries(const Color& color) {
  std::string colors;
  for (const Rgb8 stop : colors_of(color.palette)) colors += bgr(stop);
  // The square root at this rate keeps pace with the standard transfer at a count of 1,000.
  constexpr double kStandardAsRoot = 170;
  const bool standard = color.transfer == Transfer::standard;
  const Transfer transfer = standard ? Transfer::sqrt : color.transfer;
  const double offset = (color.offset - std::floor(color.offset)) * kPaletteEntries;
  return entry("Colors", colors) + entry("InteriorColor", bgr(color.inside)) +
         entry("ColorMethod", color_method(color.coloring, transfer)) +
         entry("IterDiv", 1 / (color.density * (standard ? kStandardAsRoot : 1))) +
         entry("ColorOffset", std::lround(offset) % kPaletteEntries) + entry("Smooth", 1) +
         entry("MultiColor", 0) + slope_entries(color);
}

}  // namespace

std::string write_kalles_fraktaler(const Scene& scene, const Place& place, const Control& control) {
  const View& view = scene.view;
  // It stretches after turning, and then mirrors the plane if the imaginary axis points up.
  const double sense = view.flip ? 1 : -1;
  const double stretch_angle = view.stretch.factor == 1 ? 0 : view.stretch.angle + view.rotate;
  return entry("Re", place.center.re) + entry("Im", place.center.im) + entry("Zoom", place.zoom) +
         entry("Iterations", place.max_iter) + entry("ImagPointsUp", view.flip ? 0 : 1) +
         entry("RotateAngle", sense * view.rotate) + entry("StretchAngle", sense * stretch_angle) +
         entry("StretchAmount", std::log2(view.stretch.factor)) +
         entry("ImageWidth", scene.image.width) + entry("ImageHeight", scene.image.height) +
         formula_entries(place.steps, control) + entry("SeedR", place.seed.real()) +
         entry("SeedI", place.seed.imag()) + entry("BailoutRadiusPreset", 3) +
         entry("BailoutRadiusCustom", place.bailout) + entry("SmoothingMethod", 0) +
         color_entries(scene.color);
}

}  // namespace esc
