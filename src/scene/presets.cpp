#include "scene/presets.hpp"

#include <array>

#include "base/typography.hpp"
#include "scene/settings.hpp"

namespace esc {
namespace {

constexpr std::array kPresets{
    Preset{"showpiece", "a poster from the valley of seahorses",
           "center=-0.7436425,0.1318265 span=0.000125 rotate=-8 size=4k aa=3 max-iter=10000"},
    Preset{"home", "the whole Mandelbrot set; a benchmark scene",
           "center=-0.75,0 span=3.5 max-iter=1000 size=1280x720"},
    Preset{"seahorse", "seahorse valley; a benchmark scene",
           "center=-0.743643887037151,0.131825904205330 span=2e-4 max-iter=5000 "
           "size=1280x720"},
    Preset{"spiral", "a spiral deep in that valley; a benchmark scene",
           "center=-0.743643887037151,0.131825904205330 span=2e-9 max-iter=20000 "
           "size=1280x720"},
    Preset{"interior", "inside the cardioid, and so all black; a benchmark scene",
           "center=-0.1,0 span=0.2 max-iter=2000 bailout=2 size=1280x720"},
    Preset{"classic", "the Mandelbrot set in black and white",
           "bounds=-2.2,0.8,-1.5,1.5 size=300x300 max-iter=1000 bailout=2 coloring=binary"},
    Preset{"vga", "the western spike in the 16 VGA colours",
           "bounds=-1.75,-1.5,-0.25,0.2 flip=true size=640x480 max-iter=30 bailout=2 "
           "coloring=bands palette=vga"},
    Preset{"julia-spirals", "the Julia set of 0.285+0.01i",
           "julia=0.285,0.01 rotate=90 zoom=2 palette=glacier"},
    Preset{"julia-vines", "the Julia set of -0.55-0.4894i",
           "julia=-0.55,-0.4894 zoom=1.8 palette=aurora"},
    Preset{"ship", "the Burning Ship's ship",
           "formula=burning-ship center=-1.762,-0.03 zoom=36 flip=true max-iter=500 aa=2"},
    Preset{"dragon", "the self-squared dragon, z -> c z (1 - z)",
           "formula=c*z*(1-z) julia=1.646,0.967 center=0.5,0 zoom=4.2 rotate=50 max-iter=1000 "
           "palette=gold"},
    Preset{"tricorn", "the Tricorn",
           "formula=tricorn center=-0.5,0 zoom=1.2 rotate=90 palette=orchid palette-density=1.2"},
    Preset{"multibrot", "the Mandelbrot set of z^5 + c",
           "power=5 zoom=1.8 palette=lagoon palette-density=1.15"},
    Preset{"plain", "a formula of z alone: exp(z) - 1",
           "formula=exp(z)-1 center=1.9,0 zoom=1.6 rotate=90 max-iter=100 bailout=1e10 "
           "palette-density=1.5"},
    Preset{"sine", "another: (1.1 + 0.4i) sin(z)",
           "formula=(1.1+0.4i)*sin(z) zoom=1 bailout=1e10 max-iter=1000 palette=sunset"},
    Preset{"exponential", "a formula in the Mandelbrot style: exp(z) + c",
           "formula=exp(z)+c center=1.5,1.65 zoom=4.2 max-iter=300 bailout=1e10 palette=copper "
           "palette-density=1.3"},
    Preset{"feedback", "a formula with feedback: the phoenix, z^2 + 0.5667 - 0.5 zprev",
           "formula=z^2+0.5667-0.5zprev rotate=-90 zoom=2.5 max-iter=500 palette=neon"},
    Preset{"alternating", "two formulas in turn: z^2 + c, then i z^2 + c",
           "formula=z^2+c formula=i*z^2+c center=-0.2,0 zoom=2 max-iter=500 palette=forest "
           "palette-density=1.3"},
};

}  // namespace

std::span<const Preset> presets() { return kPresets; }

std::vector<std::string> preset_names() {
  std::vector<std::string> names;
  names.reserve(kPresets.size());
  for (const Preset& preset : kPresets) names.emplace_back(preset.name);
  return names;
}

const Preset* find_preset(std::string_view name) {
  for (const Preset& preset : kPresets) {
    if (preset.name == plain_word(name)) return &preset;
  }
  return nullptr;
}

Scene scene_of(const Preset& preset) {
  Scene scene;
  apply_settings(scene, settings_in(preset.settings));
  return scene;
}

}  // namespace esc
