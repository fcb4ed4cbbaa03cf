// Kalles Fraktaler's .kfr: "Key: value" lines, each optional, of which the first of two wins.
#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "base/text.hpp"
#include "scene/location.hpp"
#include "scene/palettes.hpp"
#include "scene/readers.hpp"
#include "scene/setting_error.hpp"
#include "scene/size.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

constexpr std::array<std::string_view, 9> kMainKeys{
    "Re", "Im", "Zoom", "Iterations", "Colors", "FractalType", "Power", "IterDiv", "HybridFormula"};

/// A key that we can't honour unless it has its neutral value.
struct Unsupported {
  std::string_view key;
  double neutral;
  std::string_view what;
};

constexpr std::array kGeometry{
    Unsupported{"StretchAmount", 0, "a stretched view"},
    Unsupported{"ExponentialMap", 0, "an exponential map"},
    Unsupported{"SeedR", 0, "a first value other than 0"},
    Unsupported{"SeedI", 0, "a first value other than 0"},
    Unsupported{"FactorAR", 1, "a factor in the formula"},
    Unsupported{"FactorAI", 0, "a factor in the formula"},
};

constexpr std::array kColorEffects{
    Unsupported{"MultiColor", 0, "colour waves"},
    Unsupported{"Slopes", 0, "its slopes; try --lighting 0.6"},
    Unsupported{"Smooth", 1, "unsmoothed colours"},
    Unsupported{"Flat", 0, "flat colours"},
    Unsupported{"ColorPhaseStrength", 0, "colouring by phase"},
    Unsupported{"TextureEnabled", 0, "a texture"},
    Unsupported{"UseOpenGL", 0, "a colouring shader"},
    Unsupported{"TriangleInequalityAverage", 0, "the triangle inequality average"},
    Unsupported{"BailoutNormPreset", 1, "a bailout that is not a circle"},
    Unsupported{"real", 1, "a bailout that is not a circle"},
    Unsupported{"imag", 1, "a bailout that is not a circle"},
};

/// "abs_x,abs_y,neg_x,neg_y,power,factor_re,factor_im;a second such term;how they combine"
FoldedPower parse_hybrid_line(std::string_view line) {
  std::vector<double> n;
  for (const std::string_view word : words_of(line, ",; ")) n.push_back(parse_real(word));
  if (n.size() != 15) refuse("{} is not a line of a hybrid formula", excerpt(line));
  const bool plain = n[5] == 1 && n[6] == 0 && n[12] == 0 && n[13] == 0 && n[14] <= 1;
  if (!plain || n[4] < 1 || n[4] > 1024) {
    refuse("factors and second terms can't be imported; give the formula with --formula");
  }
  return {n[0] != 0, n[1] != 0, n[2] != 0, n[3] != 0, std::lround(n[4])};
}

/// "first stanza of the loop/repeats|line|line/repeats|line"
std::vector<FoldedPower> parse_hybrid(std::string_view text) {
  const auto stanzas = split(text, '/');
  if (stanzas.size() < 2 || stanzas[0] != "0") {
    refuse("only a loop through all its groups can be imported");
  }
  std::vector<FoldedPower> steps;
  for (std::size_t k = 1; k < stanzas.size(); ++k) {
    const auto parts = split(stanzas[k], '|');
    if (parts.size() != 2) {
      refuse("a group of several lines can't be imported; give the formula with --formula");
    }
    const auto repeats = static_cast<std::size_t>(parse_integer(parts[0], 1, 64));
    steps.insert(steps.end(), repeats, parse_hybrid_line(parts[1]));
  }
  return steps;
}

std::vector<Rgb8> parse_bgr_list(std::string_view text) {
  const auto words = words_of(text, ", \t");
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

class KfrReader {
 public:
  KfrReader(std::string_view text, const std::string& file, const Control& control)
      : file_(file), control_(control) {
    for (const TextLine& line : lines_of(text)) {
      const std::size_t colon = line.text.find(':');
      if (colon == std::string_view::npos) continue;
      entries_.emplace(trim(line.text.substr(0, colon)),
                       TextLine{line.number, trim(line.text.substr(colon + 1))});
    }
  }

  Scene read() {
    check_letter_case();
    for (const auto& [key, neutral, what] : kGeometry) {
      if (real(key, neutral) == neutral) continue;
      refuse("{}, line {}: {} asks for {}, which Escapade can't draw; set it to {} to do without",
             file_, entries_.at(key).number, key, what, neutral);
    }
    read_view();
    read_fractal();
    read_colors();
    validate_import(scene_, file_);
    return scene_;
  }

 private:
  template <class Value, class Parse>
  Value get(std::string_view key, Value fallback, const Parse& parse) const {
    const auto found = entries_.find(key);
    if (found == entries_.end()) return fallback;
    return at_line(file_, found->second.number, [&] {
      return for_setting(key, [&]() -> Value { return parse(found->second.text); });
    });
  }
  [[nodiscard]] double real(std::string_view key, double fallback) const {
    return get(key, fallback, parse_real);
  }
  [[nodiscard]] std::int64_t integer(std::string_view key, std::int64_t fallback, std::int64_t low,
                                     std::int64_t high) const {
    return get(key, fallback,
               [&](std::string_view text) { return parse_integer(text, low, high); });
  }

  /// Its own program would pass over "re:" and show the wrong place without a word.
  void check_letter_case() const {
    for (const auto& [key, line] : entries_) {
      for (const std::string_view known : kMainKeys) {
        if (lower(key) != lower(known) || entries_.contains(known)) continue;
        refuse("{}, line {}: keys are case-sensitive; write '{}'", file_, line.number, known);
      }
    }
  }

  void read_view() {
    View& view = scene_.view;
    view.center = {get<std::string>("Re", "0", parse_decimal),
                   get<std::string>("Im", "0", parse_decimal)};
    view.zoom = get<std::string>("Zoom", "1", parse_decimal);
    view.flip = real("ImagPointsUp", 0) == 0;
    // It turns the view first and then mirrors the plane, which reverses the angle.
    const double angle = real("RotateAngle", 0);
    view.rotate = view.flip || angle == 0 ? angle : -angle;
    scene_.image.width = integer("ImageWidth", scene_.image.width, 1, kMaxSide);
    scene_.image.height = integer("ImageHeight", scene_.image.height, 1, kMaxSide);
  }

  void read_fractal() {
    Fractal& fractal = scene_.fractal;
    if (entries_.contains("Iterations")) {
      fractal.max_iter = integer("Iterations", 0, 0, kMaxIterations);
    }
    const std::int64_t radius = integer("BailoutRadiusPreset", 0, 0, 3);
    if (radius == 1) fractal.bailout = 2;
    if (radius == 3) fractal.bailout = real("BailoutRadiusCustom", 2);

    if (real("UseHybridFormula", 0) != 0) {
      return set_formulas(fractal, get("HybridFormula", std::vector<FoldedPower>(1), parse_hybrid));
    }
    const std::int64_t type = integer("FractalType", 0, 0, kMaxIterations);
    if (type != 0 && type != 1 && type != 4) {
      refuse(
          "{}, line {}: FractalType {} can't be imported, only 0 (Mandelbrot), 1 (Burning Ship) "
          "and 4 (Mandelbar)",
          file_, entries_.at("FractalType").number, type);
    }
    set_formulas(fractal, {{type == 1, type == 1, false, type == 4, integer("Power", 2, 2, 1024)}});
  }

  void read_colors() {
    Color& color = scene_.color;
    for (const auto& [key, neutral, what] : kColorEffects) {
      if (real(key, neutral) != neutral) {
        control_.warn(fmt::format("{}: {} is ignored, as Escapade lacks {}", file_, key, what));
      }
    }
    const auto inside = get("InteriorColor", std::vector<Rgb8>(), parse_bgr_list);
    if (!inside.empty()) color.inside = inside.front();
    // The method and the divisor are chosen for the file's colours, and mean nothing without them.
    const auto colors = get("Colors", std::vector<Rgb8>(), parse_bgr_list);
    if (colors.empty()) return;
    color.palette = {"", evenly_spaced(colors), Blend::sine};
    color.offset = real("ColorOffset", 0) / 1024;

    constexpr std::array kMethods{Transfer::linear, Transfer::sqrt, Transfer::cbrt, Transfer::log};
    const auto method = static_cast<std::size_t>(integer("ColorMethod", 0, 0, 1000));
    if (method < kMethods.size()) {
      color.transfer = kMethods.at(method);
      const double divisor = real("IterDiv", 1);
      color.density = divisor == 0 ? 1 : 1 / divisor;
      return;
    }
    // Such palettes often have hundreds of unrelated colours, which must not flash by.
    color.density = std::min(1.0, 8 / static_cast<double>(colors.size()));
    control_.warn(
        fmt::format("{}: ColorMethod {} is not supported, so its palette follows the "
                    "smooth count; --coloring distance or histogram may come closer",
                    file_, method));
  }

  std::map<std::string_view, TextLine> entries_;
  const std::string& file_;
  const Control& control_;
  Scene scene_;
};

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

Scene read_kalles_fraktaler(std::string_view text, const std::string& file,
                            const Control& control) {
  return KfrReader(text, file, control).read();
}

}  // namespace esc
