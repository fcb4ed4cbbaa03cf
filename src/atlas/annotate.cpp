#include "atlas/annotate.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>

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

/// `start` is the left end of the baseline. The letters grow by `edge` on every side.
void write(Canvas& canvas, const Font& font, std::string_view text, Point start, double height,
           Rgb8 color, double edge = 0) {
  start.y = std::round(start.y);  // between two rows of pixels, the letters' feet are sharp
  const double room = height + edge + 1;
  Mask mask(std::lround(start.x - room), std::lround(start.y - height - room),
            std::lround(font.width(text, height) + 2 * room), std::lround(height + 2 * room));
  for (const Point p : edge > 0 ? arc(start, {edge, edge}, 0, 360) : Stroke{start}) {
    font.draw(text, p.x, p.y, height, mask);
  }
  canvas.draw(mask, color);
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

void draw_caption(Canvas& canvas, const Font& font, const Box& strip, std::string_view left,
                  std::string_view right) {
  canvas.fill(strip, kBlack, 0.7);
  const double widths = font.width(left, 1) + font.width(right, 1) + 4;
  const double height =
      std::min(0.42 * (strip.bottom - strip.top), (strip.right - strip.left) / widths);
  const double baseline = (strip.top + strip.bottom + height) / 2;
  write(canvas, font, left, {strip.left + height, baseline}, height, kWhite);
  const Point start{strip.right - height - font.width(right, height), baseline};
  write(canvas, font, right, start, height, rgb(0xC8C8C8));
}

void draw_markers(Canvas& canvas, const Font& font, const std::vector<Point>& points) {
  const double height =
      std::max(8.0, static_cast<double>(std::min(canvas.width(), canvas.height())) / 48);
  const double radius = 0.6 * height;
  std::vector<Stroke> strokes;
  std::vector<Box> taken;
  for (const Point point : points) {
    strokes.push_back(arc(point, {radius, radius}, 0, 360));
    taken.push_back(box_around(point, radius, radius));
  }
  std::vector<Point> numbers;
  for (std::size_t k = 0; k < points.size(); ++k) {
    const double width = font.width(std::to_string(k + 1), height);
    const Point half{width / 2 + 0.2 * height, 0.7 * height};
    const auto [center, leader] = place_label(canvas, points[k], radius, half, taken);
    taken.push_back(box_around(center, half.x, half.y));
    if (!leader.empty()) strokes.push_back(leader);
    numbers.push_back({center.x - width / 2, center.y + height / 2});
  }
  const auto draw_all = [&](Rgb8 color, double edge) {
    canvas.draw(strokes, pen_for(height) + 2 * edge, color);
    for (std::size_t k = 0; k < numbers.size(); ++k) {
      write(canvas, font, std::to_string(k + 1), numbers[k], height, color, edge);
    }
  };
  // The dark edge keeps them readable over any colour.
  draw_all(kBlack, 0.8 * pen_for(height));
  draw_all(kWhite, 0);
}

}  // namespace esc
