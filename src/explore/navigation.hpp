// The explorer's moves, as changes to a scene. The page knows only pixels: all arithmetic on
// coordinates is here, with every digit.
#pragma once

#include <cstdint>
#include <optional>

#include "scene/frame.hpp"

namespace esc::explore {

/// Pixels from the middle of the view: to the right, and down.
struct Offset {
  double x = 0, y = 0;
};

/// Gives the scene another size, with square pixels. The shorter side spans what it did before.
void resize(Scene& scene, std::int64_t width, std::int64_t height);

/// The share of the view's width, and of its height, that the largest picture of this shape fills.
Offset crop_of(const Image& view, std::int64_t width, std::int64_t height);

/// Gives the scene another size, by cutting the largest picture of that shape from its middle.
void crop(Scene& scene, std::int64_t width, std::int64_t height);

/// The inverse of crop: gives the scene another size, by showing more around it.
void surround(Scene& scene, std::int64_t width, std::int64_t height);

/// Writes out the centre and the zoom, however the scene gave them or left them open.
void spell_out_view(Scene& scene);

/// Brings `target` to the middle, and then magnifies.
void move_view(Scene& scene, Offset target, double magnification);

/// To the whole Julia set of the point at `pointer`; from a Julia set, to its constant.
void toggle_julia(Scene& scene, Offset pointer);

/// `to` - `from` in units of 2^exponent; nothing if that is beyond 2^40.
std::optional<Offset> difference(const DecimalComplex& from, const DecimalComplex& to,
                                 std::int64_t exponent);

/// Where the middle of `to` lies in `from`, if it is the same grid moved by whole pixels.
std::optional<Offset> whole_pixel_shift(const Frame& from, const Frame& to);

}  // namespace esc::explore
