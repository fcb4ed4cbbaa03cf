#include "scene/setting_table.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/text.hpp"
#include "base/typography.hpp"
#include "formula/named_formulas.hpp"
#include "formula/notation.hpp"
#include "formula/parser.hpp"
#include "scene/bounds.hpp"
#include "scene/color_settings.hpp"
#include "scene/fractal.hpp"
#include "scene/param_setting.hpp"
#include "scene/setting_error.hpp"
#include "scene/setting_forms.hpp"
#include "scene/size.hpp"
#include "scene/stretch.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

using namespace setting_forms;

// Each list is in the order of its enumeration.
Names field_names() { return {"count", "smooth", "distance"}; }
Names precision_names() { return {"auto", "f32", "f64", "deep"}; }

Names formula_names() {
  Names names;
  for (const NamedStep& formula : named_formulas()) names.emplace_back(formula.name);
  return names;
}

Names print_optional(const std::optional<std::string>& value) {
  return value ? Names{*value} : Names{};
}

void read_formulas(Scene& scene, Text /*last*/, Context context) {
  const double usual_power = usual_power_of(scene.fractal);
  Names& formulas = scene.fractal.formulas;
  formulas.clear();
  for (const auto& [key, value] : context.settings) {
    if (key != "formula") continue;
    const std::string name = replace_all(replace_all(plain_word(value), "_", "-"), " ", "-");
    if (name == "julia") refuse("a Julia set is chosen by its constant, as in --julia -0.8,0.156");
    formulas.emplace_back(is_built_in(name) ? name : plain_formula(value));
  }
  if (!has_built_in_formula(scene.fractal) || scene.fractal.power == usual_power)
    scene.fractal.power = usual_power_of(scene.fractal);
}

void read_params(Scene& scene, Text /*last*/, Context context) {
  for (const auto& [key, value] : context.settings) {
    if (key == "param") read_param(scene.fractal, value);
  }
}

Names print_params(const Scene& scene) {
  Names settings;
  for (const auto& [name, value] : scene.fractal.params) {
    settings.push_back(fmt::format("{}={}", name, value));
  }
  return settings;
}

/// Before a new centre or scale replaces bounds, keeps the half of them that it does not give.
void leave_bounds(Scene& scene) {
  if (scene.view.bounds) replace_bounds_by_span(scene);
}

void read_scale(Scene& scene, std::optional<std::string> View::*member, Text value) {
  leave_bounds(scene);
  scene.view.span = scene.view.zoom = std::nullopt;
  if (!is_word(value, "auto")) scene.view.*member = parse_decimal(value);
}

void read_bounds(Scene& scene, Text value, Context /*context*/) {
  std::string plain = plain_math(value);
  // Brackets may hold all four edges, or each axis's two, as in "[-2, 1] x [-1, 1]".
  if (plain.starts_with('[') || plain.starts_with('(')) {
    for (const char* between : {"] x [", "]x[", "] * [", "]*[", "], [", "],["}) {
      plain = replace_all(plain, between, ",");
    }
    if (plain.ends_with(plain[0] == '[' ? ']' : ')')) plain = plain.substr(1, plain.size() - 2);
  }
  auto edges = split(plain, plain.find(';') != std::string::npos ? ';' : ',');
  if (edges.size() == 1) edges = words_of(plain, kBlanks);
  if (edges.size() != 4) {
    refuse("{} is not four numbers with decimal points, XMIN,XMAX,YMIN,YMAX", excerpt(value));
  }
  View& view = scene.view;
  view.center = std::nullopt;
  view.span = view.zoom = std::nullopt;
  view.bounds = {parse_decimal(edges[0]), parse_decimal(edges[1]), parse_decimal(edges[2]),
                 parse_decimal(edges[3])};
  // Here, and not only in validate(), because the size may be worked out from them.
  extent_of(*view.bounds);
}

double parse_dpi(Text value) {
  return is_word(value, "none") ? 0 : parse_real(without_unit(value, "dpi", "N"));
}

/// "2" or "2x2".
int parse_aa(Text value) {
  const std::string plain = replace_all(lower(plain_math(value)), "*", "x");
  const auto sides = split(plain, 'x');
  if (sides.size() > 2 || sides.front() != sides.back()) {
    refuse("{} is not N or NxN; a pixel's samples make a square, as in 2x2", excerpt(value));
  }
  return static_cast<int>(parse_integer(sides[0], 1, kMaxAa));
}

void read_size(Scene& scene, Text value, Context context) {
  const std::string* dpi = context.find("dpi");
  const double given = dpi == nullptr ? 0 : for_setting("dpi", [&] { return parse_dpi(*dpi); });
  Size size = parse_size(value, given > 0 ? given : 300);
  if (given > 0 && size.dpi > 0 && given != size.dpi) {
    refuse("{} contradicts --dpi {}; give one resolution", excerpt(value), given);
  }
  if (size.height == 0) {
    if (!scene.view.bounds) {
      refuse("a width alone needs --bounds; give the height too, as in {0}x{0}", size.width);
    }
    size.height = square_pixel_height(*scene.view.bounds, size.width);
  }
  scene.image.width = size.width;
  scene.image.height = size.height;
  scene.image.dpi = size.dpi;
}

void read_density(Scene& scene, Text value, Context /*context*/) {
  if (!scene.view.bounds) refuse("it needs --bounds; for the colours, use --palette-density");
  const FloatExp density = parse_real(value);
  const Extent extent = extent_of(*scene.view.bounds);
  scene.image.width = side_in_pixels((extent.width * density).to_double());
  scene.image.height = side_in_pixels((extent.height * density).to_double());
}

void add_fractal_settings(std::vector<Setting>& table) {
  static const std::string formula_help =
      replace_all(join(formula_names(), ", "), "mandelbrot", "mandelbrot (the default)") +
      ", or an expression such as 'sin(z)*c'; give several to alternate them";
  table.insert(
      table.end(),
      {{{"formula", "fractal", "NAME|EXPR", formula_help},
        read_formulas,
        [](const Scene& s) { return s.fractal.formulas; },
        formula_names},
       {{"power", "fractal", "P",
         "exponent of the named formulas, any real number (default 2; 3 for newton and nova)"},
        [](Scene& s, Text v, Context) { s.fractal.power = parse_real(v); },
        [](const Scene& s) { return print_real(s.fractal.power); }},
       {{"param", "fractal", "NAME=VALUE",
         "a constant for expressions, such as k=-0.25, w=0.4+0.6i or t=pi/3; give it once for "
         "each name; NAME=none removes one",
         2},
        read_params,
        print_params},
       {{"julia", "fractal", "RE,IM", "draw the Julia set of this constant; 'none' undoes it"},
        [](Scene& s, Text v, Context) {
          s.fractal.julia = is_word(v, "none") ? std::nullopt : std::optional(parse_complex(v));
        },
        [](const Scene& s) {
          return Names{s.fractal.julia ? format_complex(*s.fractal.julia) : "none"};
        }},
       {{"start", "fractal", "EXPR",
         "first value of z; 'auto' is 0 for the named formulas, and the pixel for Julia sets and "
         "expressions"},
        [](Scene& s, Text v, Context) {
          s.fractal.start = is_word(v, "auto") ? "" : plain_formula(v);
        },
        [](const Scene& s) { return Names{s.fractal.start.empty() ? "auto" : s.fractal.start}; }},
       {{"max-iter", "fractal", "N|auto", "iteration limit; auto, the default, probes the view"},
        [](Scene& s, Text v, Context) {
          s.fractal.max_iter.reset();
          if (!is_word(v, "auto")) s.fractal.max_iter = parse_integer(v, 0, kMaxIterations);
        },
        [](const Scene& s) {
          return Names{s.fractal.max_iter ? std::to_string(*s.fractal.max_iter) : "auto"};
        }},
       {{"bailout", "fractal", "R|inf|auto", "escape radius; auto, the default, suits the formula"},
        [](Scene& s, Text v, Context) {
          if (is_word(v, "inf") || is_word(v, "infinity") || is_word(v, "\u221E")) {
            s.fractal.bailout = std::numeric_limits<double>::infinity();
          } else {
            s.fractal.bailout = is_word(v, "auto") ? std::nullopt : std::optional(parse_real(v));
          }
        },
        [](const Scene& s) {
          return s.fractal.bailout ? print_real(*s.fractal.bailout) : Names{"auto"};
        }},
       {{"converge", "fractal", "EPS|none|auto",
         "stop an orbit once a step moves it by less than EPS, as in Newton's method; auto, the "
         "default, does so for newton, nova and magnet",
         4},
        [](Scene& s, Text v, Context) {
          s.fractal.converge.reset();
          if (!is_word(v, "auto")) s.fractal.converge = is_word(v, "none") ? 0 : parse_real(v);
        },
        [](const Scene& s) {
          if (!s.fractal.converge) return Names{};
          return *s.fractal.converge == 0 ? Names{"none"} : print_real(*s.fractal.converge);
        },
        nullptr,
        "auto"}});
}

void add_view_settings(std::vector<Setting>& table) {
  table.insert(
      table.end(),
      {{{"center", "view", "RE,IM", "middle of the view, to any number of digits, or 'auto'"},
        [](Scene& s, Text v, Context) {
          leave_bounds(s);
          s.view.center = is_word(v, "auto") ? std::nullopt : std::optional(parse_complex(v));
        },
        [](const Scene& s) {
          return s.view.center ? Names{format_complex(*s.view.center)} : Names{};
        },
        nullptr,
        "auto"},
       {{"span", "view", "W", "width of the view; 'auto', the default, fits the whole set"},
        [](Scene& s, Text v, Context) { read_scale(s, &View::span, v); },
        [](const Scene& s) { return print_optional(s.view.span); },
        nullptr,
        "auto"},
       {{"zoom", "view", "Z", "make the view's height 4/Z, as deep-zoom programs do"},
        [](Scene& s, Text v, Context) { read_scale(s, &View::zoom, v); },
        [](const Scene& s) { return print_optional(s.view.zoom); },
        nullptr,
        "auto"},
       {{"bounds", "view", "XMIN,XMAX,YMIN,YMAX", "the image's outer edges, exactly"},
        read_bounds,
        [](const Scene& s) {
          const auto& b = s.view.bounds;
          return b ? Names{join({b->x_min, b->x_max, b->y_min, b->y_max}, ",")} : Names{};
        }},
       {{"rotate", "view", "DEG", "turn the view anticlockwise over the plane"},
        [](Scene& s, Text v, Context) { s.view.rotate = parse_real(v); },
        [](const Scene& s) { return print_real(s.view.rotate); },
        nullptr,
        "",
        {-180, 180}},
       {{"stretch", "view", "F[,DEG]|auto",
         "cover F times as much of the plane along the direction DEG, and F times less across it; "
         "'auto' undoes the fractal's own skew, and 'none' is the default",
         3},
        [](Scene& s, Text v, Context) { s.view.stretch = parse_stretch(v); },
        [](const Scene& s) {
          return s.view.stretch == Stretch() ? Names{} : Names{format_stretch(s.view.stretch)};
        },
        [] {
          return Names{"auto", "none"};
        },
        "none"},
       {{"flip", "view", "", "make the imaginary axis point down"},
        [](Scene& s, Text v, Context) { s.view.flip = parse_switch(v); },
        [](const Scene& s) { return print_switch(s.view.flip); }}});
}

void add_image_settings(std::vector<Setting>& table) {
  table.insert(
      table.end(),
      {{{"size", "image", "SIZE",
         "1920x1080 (the default), 4k, A0@300dpi, A3-landscape, 24x36in@300dpi; with --bounds, a "
         "width alone"},
        read_size,
        [](const Scene& s) { return Names{fmt::format("{}x{}", s.image.width, s.image.height)}; },
        size_names},
       {{"density", "image", "N", "with --bounds, the size as pixels per unit"},
        read_density,
        [](const Scene&) { return Names{}; }},
       {{"dpi", "image", "N", "print resolution to record in the file, or 'none'"},
        [](Scene& s, Text v, Context) { s.image.dpi = parse_dpi(v); },
        [](const Scene& s) { return s.image.dpi > 0 ? print_real(s.image.dpi) : Names{}; },
        nullptr,
        "none"},
       {{"aa", "image", "N|adaptive",
         "take NxN samples a pixel (default 1), or 4x4 only where it shows"},
        [](Scene& s, Text v, Context) {
          s.image.adaptive = is_word(v, "adaptive");
          s.image.aa = s.image.adaptive ? 4 : parse_aa(v);
        },
        [](const Scene& s) {
          return Names{s.image.adaptive ? "adaptive" : std::to_string(s.image.aa)};
        },
        [] {
          return Names{"1", "2", "3", "4", "adaptive"};
        }},
       {{"jitter", "image", "", "move the samples off their regular grid, against moire", 4},
        [](Scene& s, Text v, Context) { s.image.jitter = parse_switch(v); },
        [](const Scene& s) { return s.image.jitter ? print_switch(true) : Names{}; },
        nullptr,
        "false"},
       {{"depth", "image", "8|16", "bits a channel (default 8)"},
        [](Scene& s, Text v, Context) {
          if (!is_word(v, "8") && !is_word(v, "16")) refuse("{} is not 8 or 16", excerpt(v));
          s.image.depth = is_word(v, "8") ? 8 : 16;
        },
        [](const Scene& s) { return Names{std::to_string(s.image.depth)}; },
        [] {
          return Names{"8", "16"};
        }},
       {{"dither", "image", "", "break up the steps in slow gradients"},
        [](Scene& s, Text v, Context) { s.image.dither = parse_switch(v); },
        [](const Scene& s) { return print_switch(s.image.dither); }},
       {{"field", "image", "NAME", "what .npy holds: count (the default), smooth or distance"},
        [](Scene& s, Text v, Context) { read_name(s.image.field, v, field_names()); },
        [](const Scene& s) { return print_name(s.image.field, field_names()); },
        field_names}});
}

void add_engine_settings(std::vector<Setting>& table) {
  table.insert(
      table.end(),
      {{{"precision", "engine", "NAME",
         "f32, f64, deep, or auto (the default): the fastest that is right for the view"},
        [](Scene& s, Text v, Context) { read_name(s.precision, v, precision_names()); },
        [](const Scene& s) { return print_name(s.precision, precision_names()); },
        precision_names},
       {{"shortcuts", "engine", "",
         "interior tests and iteration skipping (the default); without them, every iteration runs"},
        [](Scene& s, Text v, Context) { s.shortcuts = parse_switch(v); },
        [](const Scene& s) { return print_switch(s.shortcuts); }}});
}

}  // namespace

const std::string* SettingContext::find(std::string_view key) const {
  const auto found = std::find_if(settings.rbegin(), settings.rend(),
                                  [&](const auto& setting) { return setting.first == key; });
  return found == settings.rend() ? nullptr : &found->second;
}

const std::vector<Setting>& setting_table() {
  static const std::vector<Setting> table = [] {
    std::vector<Setting> settings;
    add_fractal_settings(settings);
    add_view_settings(settings);
    add_image_settings(settings);
    add_color_settings(settings);
    add_engine_settings(settings);
    return settings;
  }();
  return table;
}

void read_settings(Scene& scene, const SettingContext& context) {
  for (const Setting& setting : setting_table()) {
    if (const std::string* value = context.find(setting.info.key)) {
      for_setting(setting.info.key, [&] {
        setting.read(scene, without_unit(*value, setting.info.key, setting.info.value), context);
      });
    }
  }
}

bool has_built_in_formula(const Fractal& fractal) {
  return std::any_of(fractal.formulas.begin(), fractal.formulas.end(), is_built_in);
}

}  // namespace esc
