#include "scene/looks.hpp"

#include <algorithm>
#include <array>

#include "base/error.hpp"
#include "base/text.hpp"
#include "base/typography.hpp"

namespace esc {
namespace {

// Scripts refer to these by name, so a released look's settings must never change.
constexpr std::string_view kEveryLook = "fit=auto aa=adaptive jitter=true";
constexpr std::array kLooks{
    Look{"auto", "the palette fitted to the view, with outlines and relief",
         "relief=0.5 outline=0.55 calm=1 interior=auto"},
    Look{"relief", "embossed in bronze",
         "palette=#8a5a2b@0.2,#c9974e@0.6,#f0d9a6@0.95 relief=1 outline=0.7 outline-color=#1c0f06 "
         "inside=#1c0f06"},
    Look{"ink", "black ink on white",
         "palette=#ffffff@0.17,#ffffff@0.62,#c4c4c4@0.95 outline=1 outline-width=2"},
    Look{"glow", "filaments that glow in the dark",
         "palette=neon palette-offset=0.25 glow=1 outline=0.4 outline-color=#ffffff"},
    Look{"blueprint", "white lines on blue",
         "palette=#0b2a5e@0.2,#1c58a8@0.7 outline=0.95 outline-color=#f2f8ff inside=#071b40"},
    Look{"glass", "stained glass in lead",
         "palette=prism palette-density=1.6 outline=0.95 relief=0.35 calm=1"},
    Look{"silk", "folds of shining silk", "coloring=stripe palette=orchid relief=0.5 outline=0.75"},
    Look{"watercolor", "washes on paper, drawn over in sepia",
         "palette=#fbf6ea@0.17,#f7dc9a@0.38,#ef8a6e@0.55,#a56fbd@0.72,#4f9fd0@0.88,#8fd3b0@0.99 "
         "outline=0.85 outline-color=#2e1d16 inside=#2e1d16 relief=0.12"},
};

/// Distances and smooth counts show seams below about this radius.
constexpr double kLeastBailout = 16;

/// Whether the scene has its palette only because of an earlier look.
bool has_palette_of_look(const Scene& scene) {
  const Settings own = all_settings_of(scene);
  return std::ranges::any_of(kLooks, [&](const Look& look) {
    return look.settings.find("palette=") != std::string_view::npos &&
           std::ranges::all_of(settings_in(look.settings), [&](const auto& setting) {
             return std::ranges::count(own, setting) > 0;
           });
  });
}

}  // namespace

std::span<const Look> looks() { return kLooks; }

std::vector<std::string> look_names() {
  std::vector<std::string> names;
  names.reserve(kLooks.size() + 1);
  for (const Look& look : kLooks) names.emplace_back(look.name);
  names.emplace_back("none");
  return names;
}

Settings look_settings(std::string_view name, const Scene& scene) {
  const std::string plain = replace_all(plain_word(name), "colour", "color");
  if (plain == "none") return {{"aa", "1"}, {"jitter", "false"}};
  const auto* look = std::ranges::find(kLooks, plain, &Look::name);
  if (look == kLooks.end()) {
    refuse("{} is not one of {}{}", excerpt(name), join(look_names(), ", "),
           suggestion(name, look_names()));
  }
  Settings settings = settings_in(fmt::format("{} {}", kEveryLook, look->settings));
  // The built-in gradients all suit a fit, so a scene that chose one keeps it.
  const Palette& palette = scene.color.palette;
  if (look->name == "auto" && !palette.name.empty() && palette.name != "vga" &&
      !has_palette_of_look(scene)) {
    settings.emplace_back("palette", palette.name);
    settings.emplace_back("seed", std::to_string(palette.seed));
  }
  // From 2 up, the radius does not change which points escape.
  const Fractal& fractal = scene.fractal;
  if (fractal.bailout && *fractal.bailout >= 2 && *fractal.bailout < kLeastBailout)
    settings.emplace_back("bailout", "auto");
  return settings;
}

Settings shortest_settings_of(const Scene& scene) {
  const Settings plain = settings_of(scene);
  Settings shortest = plain;
  if (!scene.color.fit.is_automatic) return shortest;
  const Settings wanted = all_settings_of(scene);
  for (const Look& look : kLooks) {
    Settings settings{{"look", std::string(look.name)}};
    Scene trial;
    apply_settings(trial, settings);
    const Settings given = all_settings_of(trial);
    for (const auto& setting : wanted) {
      // A hybrid's formulas come together, the default one too.
      const bool is_needed = setting.first == "formula" ? std::ranges::count(plain, setting) > 0
                                                        : std::ranges::count(given, setting) == 0;
      if (is_needed) settings.push_back(setting);
    }
    // A setting prints nothing at its default, and so may be left as the look has it.
    apply_settings(trial = Scene(), settings);
    if (trial == scene && settings.size() < shortest.size()) shortest = std::move(settings);
  }
  return shortest;
}

}  // namespace esc
