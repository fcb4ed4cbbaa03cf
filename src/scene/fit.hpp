// A scene's fit, as text.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "scene/scene.hpp"

namespace esc {

/// "auto", "none", "100@0,250@0.4,900@1", or counts alone, which are spread over one turn.
Fit parse_fit(std::string_view text);
/// Without the distance. Only if it has a curve.
std::string format_fit(const Fit& fit);
/// Throws InputError unless there are no stops, or they make a curve.
void check_fit(const std::vector<FitStop>& stops);

/// Whether it has a curve, or will have one.
inline bool has_curve(const Fit& fit) { return fit.is_automatic || !fit.stops.empty(); }

/// Whether resolve_fit has work to do.
inline bool awaits_fit(const Color& color) {
  return color.fit.is_automatic || color.interior == Interior::automatic;
}

/// Whether anything but the lighting shades the colours by the distance to the set.
inline bool has_detail(const Color& color) {
  return color.relief > 0 || color.glow > 0 || color.outline > 0 || color.calm > 0;
}

/// An automatic fit comes to this many stops, which also tells it from a curve that a user wrote.
inline constexpr int kFittedStops = 17;

/// Whether it was fitted to one view, or will be.
inline bool follows_view(const Fit& fit) {
  return fit.is_automatic || fit.stops.size() == kFittedStops;
}

/// For a scene that has moved to another view, which a fit's numbers no longer suit.
inline void renew_fit(Scene& scene) {
  if (follows_view(scene.color.fit)) scene.color.fit = {.stops = {}, .is_automatic = true};
}

}  // namespace esc
