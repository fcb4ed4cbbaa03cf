// A view's stretch, as text and as a matrix.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <utility>

#include "scene/scene.hpp"

namespace esc {

/// The largest factor, and the inverse of the least. A sample's offset is a double, whose rounding
/// is F² times larger across the stretch: here, a thousandth of a pixel in a thousand.
inline constexpr double kMaxStretch = 1e5;

/// A factor of 1 keeps no angle, so that there is one way to say "no stretch". Throws InputError
/// for numbers beyond the limits.
Stretch make_stretch(double factor, double angle);

/// "F", "F,DEG", "auto" or "none". Throws InputError.
Stretch parse_stretch(std::string_view text);
std::string format_stretch(const Stretch& stretch);

/// Exact at right angles, so that a quarter turn moves pixels without changing them.
std::pair<double, double> cos_sin(double degrees);

/// R(angle)·diag(factor, 1/factor)·R(-angle), row by row.
std::array<double, 4> matrix_of(const Stretch& stretch);

}  // namespace esc
