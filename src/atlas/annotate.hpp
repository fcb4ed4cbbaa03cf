// The captions and markers of an atlas.
#pragma once

#include <string_view>
#include <vector>

#include "atlas/canvas.hpp"

namespace esc {

/// Darkens a strip, and writes one text at its left end and one at its right, small enough to fit.
void draw_caption(Canvas& canvas, const Font& font, const Box& strip, std::string_view left,
                  std::string_view right);

/// Circles each point, and numbers them from 1 where the numbers cover no other mark.
void draw_markers(Canvas& canvas, const Font& font, const std::vector<Point>& points);

}  // namespace esc
