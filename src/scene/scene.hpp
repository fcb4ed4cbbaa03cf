// Everything that decides a picture, as a plain value. Flags, files and presets all become one.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace esc {

/// Decimal text of any length, which never passes through a double when saved.
struct DecimalComplex {
  std::string re = "0";
  std::string im = "0";
  bool operator==(const DecimalComplex&) const = default;
};

struct Bounds {
  std::string x_min, x_max, y_min, y_max;
  bool operator==(const Bounds&) const = default;
};

struct Fractal {
  /// Built-in names or expressions; the step from z_n uses number n mod size.
  std::vector<std::string> formulas{"mandelbrot"};
  double power = 2;  ///< of the built-in formulas
  /// Named constants of the expressions: a name in small letters, and an expression for its value.
  std::map<std::string, std::string> params;
  std::optional<DecimalComplex> julia;
  std::string start;                     ///< an expression for z_0; empty for the usual one
  std::optional<std::int64_t> max_iter;  ///< empty: probe the view
  std::optional<double> bailout;         ///< empty: to suit the formula; may be infinite
  /// An orbit has converged once a step moves it by less than this. 0: never; empty: to suit the
  /// formula.
  std::optional<double> converge;
  bool operator==(const Fractal&) const = default;
};

/// The view covers `factor` times as much of the plane along one direction, and as many times less
/// across it.
struct Stretch {
  double factor = 1;
  double angle = 0;  ///< of that direction in the plane, in degrees, before the view is turned
  /// It stands for no stretch until sample/auto_stretch.hpp puts numbers in its place.
  bool is_automatic = false;
  bool operator==(const Stretch&) const = default;
};

/// At most one of span, zoom and bounds is set; with none, the whole set fits the image.
struct View {
  std::optional<DecimalComplex> center;  ///< empty: the middle of the set, or of the bounds
  std::optional<std::string> span;       ///< the width
  std::optional<std::string> zoom;       ///< the height is 4 / zoom
  std::optional<Bounds> bounds;
  double rotate = 0;  ///< degrees
  bool flip = false;  ///< the imaginary axis points down
  Stretch stretch{};
  bool operator==(const View&) const = default;
};

struct Rgb8 {
  std::uint8_t r = 0, g = 0, b = 0;
  bool operator==(const Rgb8&) const = default;
};

enum class Blend { oklab, srgb, sine };

struct ColorStop {
  double position = 0;  ///< from 0 to 1; the gradient wraps from the last stop to the first
  Rgb8 color;
  bool operator==(const ColorStop&) const = default;
};

/// A built-in palette by name, or the colours themselves: a scene never refers to a file.
struct Palette {
  std::string name = "ember";  ///< empty when `stops` holds the colours
  std::vector<ColorStop> stops;
  Blend blend = Blend::oklab;
  std::uint64_t seed = 0;  ///< of the palette "random"
  bool operator==(const Palette&) const = default;
};

enum class Coloring { smooth, histogram, distance, stripe, trap, binary, bands, log, steepness };

/// The exact classics take whole colours from a list, and have no gradient.
constexpr bool is_classic(Coloring coloring) {
  return coloring == Coloring::binary || coloring == Coloring::bands || coloring == Coloring::log;
}

/// How the smooth count n becomes turns of the palette. `standard` grows as n^0.6, which stays
/// readable at any depth; the others are f(n) / 1024, as Kalles Fraktaler has them.
enum class Transfer { standard, linear, sqrt, cbrt, log };

struct FitStop {
  double count = 0;  ///< smooth
  double turns = 0;  ///< of the palette
  bool operator==(const FitStop&) const = default;
};

/// The numbers that suit a colouring to one view.
struct Fit {
  static constexpr double kWidestLine = 0.25;

  /// A curve through these takes the place of the transfer. Their counts and turns rise.
  std::vector<FitStop> stops;
  /// How far from the set outlines reach, in thousandths of the picture's height.
  double distance = kWidestLine;
  /// It stands for no fit until render/view_fit.hpp puts numbers in its place.
  bool is_automatic = false;
  bool operator==(const Fit&) const = default;
};

/// What the colour of a point that never escapes follows. `automatic` is drawn as `flat`, unless
/// resolve_fit finds that almost nothing in the view escapes.
enum class Interior { flat, period, multiplier, automatic };

struct Color {
  Coloring coloring = Coloring::smooth;
  Palette palette;
  Transfer transfer = Transfer::standard;
  Fit fit;
  double density = 1;  ///< multiplies the turns of the palette
  double offset = 0;   ///< in turns of the palette
  Rgb8 inside;
  Interior interior = Interior::flat;
  int steps = 0;             ///< for `bands`: colours from one stop to the next; 0: the stops alone
  double lighting = 0;       ///< strength of slope lighting, from 0 (none) to 1
  double light_angle = 135;  ///< where the light comes from, anticlockwise from the image's right
  // These four are strengths from 0 to 1.
  double relief = 0;   ///< shading that fades far from the set, and where it is finer than a pixel
  double glow = 0;     ///< darkening of all that is far from the set
  double outline = 0;  ///< lines along the set
  double calm = 0;     ///< blurring of colours that change faster than the pixels
  double outline_width = 1;  ///< multiplies the fit's distance
  Rgb8 outline_color;
  bool operator==(const Color&) const = default;
};

enum class Field { count, smooth, distance };

struct Image {
  std::int64_t width = 1920;
  std::int64_t height = 1080;
  double dpi = 0;         ///< 0: no print resolution
  int aa = 1;             ///< aa × aa samples a pixel
  bool adaptive = false;  ///< take them only where neighbouring pixels differ; aa is then 4
  bool jitter = false;    ///< each sample lies somewhere in its cell of the grid, not at the middle
  int depth = 8;          ///< bits a channel: 8 or 16
  bool dither = false;
  Field field = Field::count;  ///< what .npy holds
  bool operator==(const Image&) const = default;
};

enum class Precision { automatic, f32, f64, deep };

struct Scene {
  Fractal fractal;
  View view;
  Color color;
  Image image;
  Precision precision = Precision::automatic;
  bool shortcuts = true;
  bool operator==(const Scene&) const = default;
};

}  // namespace esc
