// The scenes between two keys of a film, apart from where the camera points.
#pragma once

#include <string_view>

#include "scene/scene.hpp"

namespace esc {

/// Whether a setting may have another value at each key.
bool can_change_in_film(std::string_view setting);

/// Whether a setting says which place a scene shows, rather than how it is drawn.
bool names_place(std::string_view setting);

/// `to`, with each number that differs in `from` moved in proportion; `share` runs from 0, for
/// `from`, to 1. That covers the rotation and the stretch, but not the centre or the depth.
Scene tween(const Scene& from, const Scene& to, double share);

/// Whether they are the same numbers, however they are written.
bool is_same_point(const DecimalComplex& a, const DecimalComplex& b);

/// Whether the same point has the same orbit in both, as far as their limits and bailouts go.
bool is_same_fractal(const Fractal& a, const Fractal& b);

/// Whether both stretch the plane alike, however their views are turned.
bool is_same_stretch(const View& a, const View& b);

}  // namespace esc
