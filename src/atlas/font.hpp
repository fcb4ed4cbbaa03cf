// A stroke font that is sharp at any size, with just the characters that captions need.
#pragma once

#include <string_view>
#include <vector>

#include "atlas/canvas.hpp"

namespace esc {

/// `height` is that of a digit. Both throw std::out_of_range for a character that the font lacks.
double text_width(std::string_view text, double height);
/// `origin` is the left end of the baseline.
std::vector<Stroke> text_strokes(std::string_view text, Point origin, double height);

}  // namespace esc
