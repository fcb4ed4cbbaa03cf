// Kalles Fraktaler's .kfr: "Key: value" lines, each optional, of which the first of two wins.
#include <algorithm>
#include <array>
#include <cmath>

#include "base/text.hpp"
#include "import/kalles_fraktaler_formulas.hpp"
#include "import/location.hpp"
#include "import/location_file.hpp"
#include "import/readers.hpp"
#include "scene/palettes.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

constexpr std::array<std::string_view, 9> kMainKeys{
    "Re", "Im", "Zoom", "Iterations", "Colors", "FractalType", "Power", "IterDiv", "HybridFormula"};

/// The keys that tune its engine and its window, and those that matter only beside one that is
/// read.
constexpr std::string_view kHarmlessKfrKeys =
    "Version SettingsVersion Period Power FractalType HybridFormula StretchAngle Slope* Texture* "
    "MultiColors BlendMC Differences GLSL Bailout* SmoothMethod Seed* FactorA* ZoomSize "
    "MaxReferences Glitch* Approx* Auto* Window* Threads* Threaded* AnimateZoom ArbitrarySize "
    "Reuse* Reference* Guessing SolveGlitchNear NoApprox NoReuseCenter Show* Isolated* Jitter* "
    "Derivative* UseNanoMB* UseArgMin* UseOpenCL UseRescaledSeries OrderM OrderN InteriorChecking "
    "RadiusScale Shrink HalfColour Save* SIMD* OpenCL* EXR* NumberType* LongDoubleAlways "
    "FloatExpAlways OpenResetsParameters";

constexpr std::array kIgnoredEffects{
    UnsupportedKey{"Rotate", 0, "version 2.14's rotation; give degrees with --rotate"},
    UnsupportedKey{"Mirror", 0, "mirroring"},
    UnsupportedKey{"SmoothingMethod", 0, "linear smoothing"},
    UnsupportedKey{"InvTransition", 0, "inverted transitions"},
    UnsupportedKey{"UseSRGB", 0, "its blending in linear light"},
    UnsupportedKey{"MultiColor", 0, "colour waves"},
    UnsupportedKey{"Smooth", 1, "unsmoothed colours"},
    UnsupportedKey{"Flat", 0, "flat colours"},
    UnsupportedKey{"ColorPhaseStrength", 0, "colouring by phase"},
    UnsupportedKey{"TextureEnabled", 0, "a texture"},
    UnsupportedKey{"UseOpenGL", 0, "a colouring shader"},
    UnsupportedKey{"TriangleInequalityAverage", 0, "the triangle inequality average"},
    UnsupportedKey{"BailoutNormPreset", 1, "a bailout that is not a circle"},
    UnsupportedKey{"real", 1, "a bailout that is not a circle"},
    UnsupportedKey{"imag", 1, "a bailout that is not a circle"},
};

std::vector<Rgb8> parse_bgr_list(std::string_view text) {
  const std::string unwrapped = replace_all(text, "\n", text.find(',') == text.npos ? " " : "");
  const auto words = words_of(unwrapped, ", \t");
  if (words.size() % 3 != 0) refuse("{} numbers are not whole B,G,R colours", words.size());
  const auto byte = [&](std::size_t k) {
    return static_cast<std::uint8_t>(parse_integer(words[k], 0, 255));
  };
  std::vector<Rgb8> colors;
  for (std::size_t k = 0; k < words.size(); k += 3) {
    colors.push_back({byte(k + 2), byte(k + 1), byte(k)});
  }
  return colors;
}

/// Its own program would pass over "re:" and show the wrong place without a word.
void check_letter_case(const std::vector<TomlEntry>& entries, const std::string& file) {
  for (const std::string_view known : kMainKeys) {
    if (find_entry(entries, known) != nullptr) continue;
    for (const TomlEntry& entry : entries) {
      if (lower(entry.path) != lower(known)) continue;
      refuse("{}, line {}: keys are case-sensitive; write '{}'", file, entry.line, known);
    }
  }
}

void read_kfr_view(LocationFile& file) {
  file.refuse_if_set({"ExponentialMap", 0, "an exponential map"});
  file.read_place("Re", "Im", "Zoom");
  file.scene().view.flip = file.real("ImagPointsUp", 0) == 0;
  file.read_part("rotate", [&](Scene& scene) {
    // It turns the view first and then mirrors the plane, which reverses the angle.
    const double angle = file.real("RotateAngle", 0);
    scene.view.rotate = scene.view.flip || angle == 0 ? angle : -angle;
  });
  file.read_stretch("StretchAmount", 1, [&] {
    // It stretches after turning, and before that mirroring.
    const double angle = file.real("StretchAngle", 0) - file.real("RotateAngle", 0);
    return file.scene().view.flip ? angle : -angle;
  });
  // Version 2.14 wrote 360 for no stretch, and later ones that keep the key write 0.
  if (file.real("Ratio", 0) != 0) file.warn_if_set({"Ratio", 360, "version 2.14's stretch"});
  file.read_size("ImageWidth", "ImageHeight");
}

HybridTerm kfr_type(LocationFile& file) {
  const std::int64_t power = file.integer("Power", 2, 2, 1024);
  const std::complex a(file.real("FactorAR", 1), file.real("FactorAI", 0));
  return file.get("FractalType", FoldedPower{.power = power}.of(), [&](std::string_view text) {
    const std::int64_t number = parse_integer(text, 0, kMaxIterations);
    if (const auto type = fractal_type(number, power, a)) return type->step;
    refuse(
        "FractalType {} can't be imported, only 0 to 13, 15 to 22, 27 to 30, 33, 40 to 51 and 54 "
        "to 68; give the formula with --formula",
        number);
  });
}

/// Moves the start of the loop as far forward as it can go without changing any orbit.
void shorten_opening(HybridSteps& steps, bool from_zero) {
  auto& [opening, loop] = steps;
  while (!opening.empty()) {
    const bool both_lead_to_c =
        from_zero && opening.size() == 1 && keeps_zero(opening[0]) && keeps_zero(loop.back());
    if (opening.back() != loop.back() && !both_lead_to_c) return;
    opening.pop_back();
    std::rotate(loop.begin(), loop.end() - 1, loop.end());
  }
}

/// z after the steps, as an expression in c.
std::string value_after(const std::vector<HybridTerm>& steps, std::string z) {
  for (const HybridTerm& step : steps) {
    const std::string text = expression_of(step) + "+c";
    if (std::ranges::count(text, 'z') * z.size() + text.size() > kLongestExpression) {
      refuse(
          "the {} steps before its loop starts are too long to become --start; start the loop "
          "sooner, or give the formula with --formula",
          steps.size());
    }
    const std::string operand = z == "c" ? z : fmt::format("({})", z);
    z = z == "0" && keeps_zero(step) ? "c" : replace_all(text, "z", operand);
  }
  return z;
}

/// `seed` is z_0.
void read_kfr_formula(LocationFile& file, const std::string& seed, Fractal& fractal) {
  if (file.real("UseHybridFormula", 0) == 0) {
    set_formulas(fractal, {kfr_type(file)});
    // Stored work has the cubic Mandelbar in this spelling.
    if (fractal.formulas[0] == "(-conj(z))^3+c") fractal.formulas[0] = "-conj(z)^3+c";
    return;
  }
  set_formulas(fractal, {FoldedPower().of()});
  const std::int64_t skipped =
      file.get("HybridFormula", std::int64_t{0}, [&](std::string_view text) {
        HybridSteps steps = parse_hybrid(text);
        shorten_opening(steps, seed == "0");
        set_formulas(fractal, steps.loop);
        if (!steps.opening.empty()) fractal.start = value_after(steps.opening, seed);
        return std::ssize(steps.opening);
      });
  if (skipped == 0) return;
  if (fractal.max_iter) fractal.max_iter = std::max<std::int64_t>(*fractal.max_iter - skipped, 0);
  file.warn(fmt::format(
      "the steps before HybridFormula's loop have become --start, so counts and the limit are {} "
      "lower, and colours shift by as much",
      skipped));
}

double kfr_bailout(LocationFile& file) {
  // Before BailoutRadiusPreset, SmoothMethod chose the radius, by the same numbers.
  const char* key = file.has("BailoutRadiusPreset") ? "BailoutRadiusPreset" : "SmoothMethod";
  const std::int64_t preset = file.integer(key, 0, 0, 3);
  if (!file.has("BailoutRadiusPreset") && !file.has("SmoothingMethod") && preset != 0) {
    file.warn("SmoothMethod sets the radius, but Escapade lacks its linear smoothing");
  }
  switch (preset) {
    case 1: return 2;
    case 2: return std::exp2(1 / (std::max(file.real("Power", 2), 2.0) - 1));
    case 3: return file.real("BailoutRadiusCustom", 2);
    default: return 10'000;
  }
}

void read_kfr_fractal(LocationFile& file, bool is_julia) {
  file.read_limit("Iterations");
  file.read_part("bailout", [&](Scene& scene) { scene.fractal.bailout = kfr_bailout(file); });
  // A named formula that is given in place of the file's still has the file's power.
  file.read_part("formula power", [&](Scene& scene) {
    if (file.real("UseHybridFormula", 0) != 0) return;
    scene.fractal.power = static_cast<double>(file.integer("Power", 2, 2, 1024));
  });
  std::string seed = "0";
  file.read_part("start julia", [&](Scene& /*scene*/) {
    seed = expression_of(constant_term({file.real("SeedR", 0), file.real("SeedI", 0)}));
  });
  file.read_formulas([&](Fractal& fractal) { read_kfr_formula(file, seed, fractal); });
  // Unless steps before a loop have taken the seed further.
  std::string& start = file.scene().fractal.start;
  if (seed != "0" && !is_julia && (start.empty() || start == "0")) start = seed;
}

Palette kfr_palette(LocationFile& file) {
  return {"", evenly_spaced(file.get("Colors", std::vector<Rgb8>(), parse_bgr_list)), Blend::sine};
}

void read_kfr_colors(LocationFile& file, const SceneSource& source, Color& color) {
  // The method and the divisor are chosen for the file's colours, and mean nothing without them.
  const Palette palette = kfr_palette(file);
  if (palette.stops.empty()) return;
  color.palette = palette;
  color.offset = file.real("ColorOffset", 0) / 1024;

  constexpr std::array kMethods{Transfer::linear, Transfer::sqrt, Transfer::cbrt, Transfer::log};
  const auto method = static_cast<std::size_t>(file.integer("ColorMethod", 0, 0, 1000));
  const double divisor = file.real("IterDiv", 1);
  color.density = divisor == 0 ? 1 : 1 / divisor;
  if (method < kMethods.size()) {
    color.transfer = kMethods.at(method);
    return;
  }
  // Method 6 turns to the count where the steepness passes its cap, which few pixels do.
  constexpr std::size_t kFirstByDistance = 5;
  constexpr std::array kByDistance{Transfer::linear, Transfer::sqrt, Transfer::log, Transfer::sqrt};
  const bool by_distance =
      method >= kFirstByDistance && method - kFirstByDistance < kByDistance.size();
  // Whoever sets these means them for the count.
  if (by_distance && !source.overrides_any("coloring palette transfer palette-density fit")) {
    color.coloring = Coloring::steepness;
    color.transfer = kByDistance.at(method - kFirstByDistance);
    return;
  }
  // Such palettes often have hundreds of unrelated colours, which must not flash by.
  color.density = std::min(1.0, 8 / static_cast<double>(palette.stops.size()));
  if (by_distance || source.overrides_any("look")) return;
  file.warn(
      fmt::format("ColorMethod {} is not supported, so its palette follows the smooth count; "
                  "--fit auto may come closer",
                  method));
}

void read_kfr_slopes(LocationFile& file, Color& color) {
  if (file.real("Slopes", 0) == 0) return;
  color.relief = std::clamp(file.real("SlopeRatio", 50) / kSlopeRatioOfFullRelief, 0.0, 1.0);
  color.light_angle = 180 - file.real("SlopeAngle", 45);
}

}  // namespace

bool is_kalles_fraktaler(std::string_view text) {
  const auto lines = lines_of(text);
  return std::any_of(lines.begin(), lines.end(), [](const TextLine& line) {
    const std::size_t colon = line.text.find(':');
    if (colon == std::string_view::npos) return false;
    const std::string key = lower(trim(line.text.substr(0, colon)));
    return std::any_of(kMainKeys.begin(), kMainKeys.end(),
                       [&](std::string_view known) { return key == lower(known); });
  });
}

Scene read_kalles_fraktaler(std::string_view text, const SceneSource& source) {
  const std::vector<TomlEntry> entries = keyed_lines(text, ':');
  check_letter_case(entries, source.name);
  LocationFile file(entries, source);
  read_kfr_view(file);
  read_kfr_fractal(file, source.sets_julia());
  file.read_part("inside", [&](Scene& scene) {
    const auto inside = file.get("InteriorColor", std::vector<Rgb8>(), parse_bgr_list);
    if (!inside.empty()) scene.color.inside = inside.front();
  });
  file.read_part("palette look", [&](Scene& scene) { read_kfr_colors(file, source, scene.color); });
  if (!source.overrides_any("lighting"))
    file.read_part("relief", [&](Scene& scene) { read_kfr_slopes(file, scene.color); });
  for (const UnsupportedKey& effect : kIgnoredEffects) file.warn_if_set(effect);
  return file.finish(kHarmlessKfrKeys);
}

Palette read_kalles_fraktaler_palette(std::string_view text, const SceneSource& source) {
  LocationFile file(keyed_lines(text, ':'), source);
  Palette palette = kfr_palette(file);
  if (palette.stops.empty()) refuse("{} has no Colors key, and so no palette", source.name);
  std::vector<std::string> unused;
  for (const auto& [key, neutral] : {std::pair("IterDiv", 1), std::pair("ColorOffset", 0),
                                     std::pair("ColorMethod", 0), std::pair("MultiColor", 0)}) {
    if (file.real(key, neutral) != neutral) unused.emplace_back(key);
  }
  const auto inside = file.get("InteriorColor", std::vector<Rgb8>(), parse_bgr_list);
  if (!inside.empty() && inside.front() != Rgb8()) unused.emplace_back("InteriorColor");
  if (!unused.empty()) file.warn("a palette takes only its Colors, not " + join(unused, ", "));
  return palette;
}

}  // namespace esc
