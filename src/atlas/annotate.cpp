#include "atlas/annotate.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>

#include "atlas/font.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

constexpr Rgb8 kBlack = rgb(0x000000);
constexpr Rgb8 kWhite = rgb(0xFFFFFF);

double pen_for(double text_height) { return std::max(1.0, text_height / 8); }

Box box_around(Point center, double half_width, double half_height) {
  return {center.x - half_width, center.y - half_height, center.x + half_width,
          center.y + half_height};
}

bool overlap(const Box& a, const Box& b) {
  return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

struct Label {
  Point center;
  Stroke leader;  ///< from the circle; empty if the label is right beside it
};

/// Tries places on ever wider rings around the marker, and takes the first that is free.
Label place_label(const Canvas& canvas, Point marker, double radius, Point half,
                  const std::vector<Box>& taken) {
  constexpr int kDirections = 12;
  for (int attempt = 0; attempt < 12 * kDirections; ++attempt) {
    const int ring = attempt / kDirections;
    const double angle = 2 * std::numbers::pi * (attempt - 2) / kDirections;
    const auto along = [&](double distance) {
      return Point{marker.x + distance * std::cos(angle), marker.y + distance * std::sin(angle)};
    };
    const double near = radius * (1.4 + 1.5 * ring);
    const Point center = along(near + std::hypot(half.x, half.y));
    const Box box = box_around(center, half.x, half.y);
    if (box.left >= 0 && box.top >= 0 && box.right <= static_cast<double>(canvas.width()) &&
        box.bottom <= static_cast<double>(canvas.height()) &&
        std::none_of(taken.begin(), taken.end(), [&](const Box& b) { return overlap(b, box); })) {
      return {center, ring == 0 ? Stroke() : Stroke{along(radius), along(near)}};
    }
  }
  return {{marker.x + radius + half.x, marker.y}, {}};
}

}  // namespace

void draw_caption(Canvas& canvas, const Box& strip, std::string_view left, std::string_view right) {
  canvas.fill(strip, kBlack, 0.7);
  const double widths = text_width(left, 1) + text_width(right, 1) + 4;
  const double height =
      std::min(0.42 * (strip.bottom - strip.top), (strip.right - strip.left) / widths);
  const double baseline = (strip.top + strip.bottom + height) / 2;
  canvas.draw(text_strokes(left, {strip.left + height, baseline}, height), pen_for(height), kWhite);
  const Point start{strip.right - height - text_width(right, height), baseline};
  canvas.draw(text_strokes(right, start, height), pen_for(height), rgb(0xC8C8C8));
}

void draw_markers(Canvas& canvas, const std::vector<Point>& points) {
  const double height =
      std::max(8.0, static_cast<double>(std::min(canvas.width(), canvas.height())) / 48);
  const double radius = 0.6 * height;
  std::vector<Stroke> strokes;
  std::vector<Box> taken;
  for (const Point point : points) {
    strokes.push_back(arc(point, {radius, radius}, 0, 360));
    taken.push_back(box_around(point, radius, radius));
  }
  for (std::size_t k = 0; k < points.size(); ++k) {
    const std::string number = std::to_string(k + 1);
    const double width = text_width(number, height);
    const Point half{width / 2 + 0.2 * height, 0.7 * height};
    const auto [center, leader] = place_label(canvas, points[k], radius, half, taken);
    taken.push_back(box_around(center, half.x, half.y));
    if (!leader.empty()) strokes.push_back(leader);
    const auto digits = text_strokes(number, {center.x - width / 2, center.y + height / 2}, height);
    strokes.insert(strokes.end(), digits.begin(), digits.end());
  }
  // The dark edge keeps them readable over any colour.
  canvas.draw(strokes, 2.6 * pen_for(height), kBlack);
  canvas.draw(strokes, pen_for(height), kWhite);
}

}  // namespace esc
