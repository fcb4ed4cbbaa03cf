#include "zoom/keys.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/text.hpp"
#include "scene/bounds.hpp"
#include "scene/fit.hpp"
#include "zoom/tween.hpp"

namespace esc {
namespace {

void check_fractal(const Key& key, const Key& last) {
  const Fractal& own = key.scene.fractal;
  const Fractal& wanted = last.scene.fractal;
  if (own.formulas != wanted.formulas || own.start != wanted.start) {
    refuse(
        "{} has another formula or start than {}, and a film can't move between two; write one "
        "formula with a --param that changes",
        key.name, last.name);
  }
  if (own.julia.has_value() != wanted.julia.has_value()) {
    refuse("{} is a Julia set, and {} is not; give both a Julia constant, or neither",
           own.julia ? key.name : last.name, own.julia ? last.name : key.name);
  }
  const auto is_newtons = [](const std::string& name) { return is_one_of(name, "newton nova"); };
  if (std::ranges::any_of(own.formulas, is_newtons) &&
      ((own.power < 0) != (wanted.power < 0) || (own.power < 1) != (wanted.power < 1))) {
    refuse(
        "from {} to {} the power passes 0 or 1, where z^P = 1 has no roots to seek; stay on one "
        "side of both",
        key.name, last.name);
  }
}

/// Returns the settings whose change shows.
std::vector<std::string> conform(Scene& scene, const Scene& last) {
  std::vector<std::string> changed;
  const auto take = [&](const char* name, auto& own, const auto& wanted) {
    if (own != wanted) changed.emplace_back(name);
    own = wanted;
  };
  Color& color = scene.color;
  take("flip", scene.view.flip, last.view.flip);
  take("coloring", color.coloring, last.color.coloring);
  take("transfer", color.transfer, last.color.transfer);
  take("steps", color.steps, last.color.steps);
  if (is_classic(color.coloring)) take("palette", color.palette, last.color.palette);
  const Fit& fit = last.color.fit;
  if (follows_view(fit) ? !follows_view(color.fit)
                        : color.fit.is_automatic || color.fit.stops.size() != fit.stops.size()) {
    take("fit", color.fit, fit);
    renew_fit(scene);
  }
  color.interior = last.color.interior;
  scene.fractal.bailout = last.fractal.bailout;
  scene.fractal.converge = last.fractal.converge;
  scene.image = last.image;
  scene.precision = last.precision;
  scene.shortcuts = last.shortcuts;
  return changed;
}

}  // namespace

Settings flags_for_every_key(const Settings& flags) {
  Settings shared = flags;
  // A density is a size only together with its bounds.
  std::erase_if(
      shared, [](const auto& flag) { return names_place(flag.first) || flag.first == "density"; });
  return shared;
}

void conform_keys(std::vector<Key>& keys, const Control& control) {
  const Key& last = keys.back();
  if (!has_square_pixels(last.scene))
    control.warn("a zoom has square pixels, so the view is widened");
  for (Key& key : keys) {
    check_fractal(key, last);
    if (const auto changed = conform(key.scene, last.scene); !changed.empty()) {
      control.warn(fmt::format("{} takes its {} from {}, since that can't change during a film",
                               key.name, join(changed, ", "), last.name));
    }
    if (key.scene.view.bounds) replace_bounds_by_span(key.scene);
  }
}

}  // namespace esc
