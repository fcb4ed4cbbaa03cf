#include "scene/color_settings.hpp"

#include <limits>

#include "scene/fit.hpp"
#include "scene/looks.hpp"
#include "scene/palettes.hpp"
#include "scene/setting_forms.hpp"

namespace esc {
namespace {

using namespace setting_forms;

// Each list is in the order of its enumeration.
Names coloring_names() {
  return {"smooth", "histogram", "distance", "stripe",   "trap",
          "binary", "bands",     "log",      "steepness"};
}
Names blend_names() { return {"oklab", "srgb", "sine"}; }
Names transfer_names() { return {"standard", "linear", "sqrt", "cbrt", "log"}; }
Names interior_names() { return {"flat", "period", "multiplier", "auto"}; }

void read_palette(Scene& scene, Text value, Context context) {
  const std::uint64_t seed = scene.color.palette.seed;
  scene.color.palette = parse_palette(value, context.load_palette, context.control);
  scene.color.palette.seed = seed;
}

void read_look(Scene& scene, Text value, Context context) {
  Settings settings = look_settings(value, scene);
  std::erase_if(settings,
                [&](const auto& setting) { return context.find(setting.first) != nullptr; });
  // The colours' own rows come after this one, so they override the rest.
  scene.color = {};
  read_settings(scene, {settings, nullptr, context.control});
}

void read_fit_distance(Scene& scene, Text value, Context /*context*/) {
  if (scene.color.fit.is_automatic) {
    refuse("--fit auto, which a look includes, finds it; use --outline-width to change the lines");
  }
  scene.color.fit.distance = parse_real(value);
}

Names print_unless(double value, double usual) {
  return value == usual ? Names{} : print_real(value);
}

/// A number that version 4 of the scene file added.
template <double Color::*Member>
Setting new_number(std::string_view key, std::string_view help, SliderRange slider = kUnitRange) {
  return {{key, "color", "X", help, 4},
          [](Scene& s, Text v, Context) { s.color.*Member = parse_real(v); },
          [](const Scene& s) { return print_unless(s.color.*Member, Color().*Member); },
          nullptr,
          format_real(Color().*Member),
          slider};
}

}  // namespace

void add_color_settings(std::vector<Setting>& table) {
  static const std::string look_help =
      "colours and antialiasing together, fitted to the view: " + join(look_names(), ", ") +
      "; other flags override it";
  table.insert(
      table.end(),
      {{{"look", "color", "NAME", look_help},
        read_look,
        [](const Scene&) { return Names{}; },
        look_names},
       {{"coloring", "color", "NAME",
         "smooth (the default), histogram, distance, stripe, trap, steepness, binary, bands or "
         "log"},
        [](Scene& s, Text v, Context) { read_name(s.color.coloring, v, coloring_names()); },
        [](const Scene& s) { return print_name(s.color.coloring, coloring_names()); },
        coloring_names},
       {{"palette", "color", "NAME|FILE|#HEX,...",
         "a name from 'escapade info', a .map, .gpl, .ggr, .kfp or .ugr[:NAME] file, or colours"},
        read_palette,
        [](const Scene& s) { return Names{format_palette(s.color.palette)}; },
        palette_names},
       {{"blend", "color", "NAME", "how the palette's colours are mixed: oklab, srgb or sine"},
        [](Scene& s, Text v, Context) { read_name(s.color.palette.blend, v, blend_names()); },
        [](const Scene& s) { return print_name(s.color.palette.blend, blend_names()); },
        blend_names},
       {{"seed", "color", "N", "picks the colours of --palette random"},
        [](Scene& s, Text v, Context) {
          s.color.palette.seed = static_cast<std::uint64_t>(
              parse_integer(v, 0, std::numeric_limits<std::int64_t>::max()));
        },
        [](const Scene& s) { return Names{std::to_string(s.color.palette.seed)}; }},
       {{"transfer", "color", "NAME",
         "how counts become turns of the palette: standard, linear, sqrt, cbrt or log"},
        [](Scene& s, Text v, Context) {
          read_name(s.color.transfer, v, transfer_names());
          s.color.fit = {};
        },
        [](const Scene& s) { return print_name(s.color.transfer, transfer_names()); },
        transfer_names},
       {{"fit", "color", "auto|none|COUNT@TURNS,...",
         "in place of the transfer, a curve through these counts; auto fits one to the view", 4},
        [](Scene& s, Text v, Context) { s.color.fit = parse_fit(v); },
        [](const Scene& s) {
          return has_curve(s.color.fit) ? Names{format_fit(s.color.fit)} : Names{};
        },
        [] {
          return Names{"auto", "none"};
        },
        "none"},
       {{"fit-distance", "color", "X",
         "how far from the set outlines reach, in thousandths of the height; --fit auto finds it",
         4},
        read_fit_distance,
        [](const Scene& s) { return print_unless(s.color.fit.distance, Fit().distance); },
        nullptr,
        format_real(Fit().distance)},
       {{"palette-density", "color", "X", "run through the palette X times as fast"},
        [](Scene& s, Text v, Context) { s.color.density = parse_real(v); },
        [](const Scene& s) { return print_real(s.color.density); },
        nullptr,
        "",
        {0x1p-10, 0x1p10, true}},
       {{"palette-offset", "color", "TURNS", "shift the palette; 1 is a whole turn"},
        [](Scene& s, Text v, Context) { s.color.offset = parse_real(v); },
        [](const Scene& s) { return print_real(s.color.offset); },
        nullptr,
        "",
        kUnitRange},
       {{"inside", "color", "#HEX", "colour of the points that never escape (default black)"},
        [](Scene& s, Text v, Context) { s.color.inside = parse_color(v); },
        [](const Scene& s) { return Names{format_color(s.color.inside)}; }},
       {{"interior", "color", "NAME",
         "colour those points flat (the default), or by their cycle's period or multiplier; auto "
         "takes the multiplier where almost nothing escapes",
         4},
        [](Scene& s, Text v, Context) { read_name(s.color.interior, v, interior_names()); },
        [](const Scene& s) {
          if (s.color.interior == Interior::flat) return Names{};
          return print_name(s.color.interior, interior_names());
        },
        interior_names,
        "flat"},
       {{"steps", "color", "N", "for bands: colours from one palette entry to the next"},
        [](Scene& s, Text v, Context) {
          s.color.steps = static_cast<int>(parse_integer(v, 0, kMaxBandColors));
        },
        [](const Scene& s) { return Names{std::to_string(s.color.steps)}; }},
       {{"lighting", "color", "X", "strength of slope lighting, from 0 (the default) to 1"},
        [](Scene& s, Text v, Context) { s.color.lighting = parse_real(v); },
        [](const Scene& s) { return print_real(s.color.lighting); },
        nullptr,
        "",
        kUnitRange},
       {{"light-angle", "color", "DEG",
         "where the light comes from, anticlockwise from the right (default 135)"},
        [](Scene& s, Text v, Context) { s.color.light_angle = parse_real(v); },
        [](const Scene& s) { return print_real(s.color.light_angle); },
        nullptr,
        "",
        {0, 360}},
       new_number<&Color::relief>("relief",
                                  "strength of a gentler lighting that adds no noise, from 0 to 1"),
       new_number<&Color::glow>("glow", "darken all that is far from the set, from 0 to 1"),
       new_number<&Color::outline>("outline", "strength of lines along the set, from 0 to 1"),
       new_number<&Color::outline_width>(
           "outline-width", "make those lines, and the glow, X times as wide", {0.125, 16, true}),
       {{"outline-color", "color", "#HEX", "colour of those lines (default black)", 4},
        [](Scene& s, Text v, Context) { s.color.outline_color = parse_color(v); },
        [](const Scene& s) {
          return s.color.outline_color == Rgb8() ? Names{}
                                                 : Names{format_color(s.color.outline_color)};
        },
        nullptr,
        format_color(Rgb8())},
       new_number<&Color::calm>("calm",
                                "blur colours that change faster than the pixels, from 0 to 1")});
}

}  // namespace esc
