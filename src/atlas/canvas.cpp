#include "atlas/canvas.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "color/srgb.hpp"

namespace esc {
namespace {

static_assert(sizeof(Rgb8) == 3);

std::uint8_t to_byte(double value) { return static_cast<std::uint8_t>(std::lround(value)); }

double squared_distance(Point p, Point from, Point to) {
  const Point along{to.x - from.x, to.y - from.y};
  const Point off{p.x - from.x, p.y - from.y};
  const double length = std::max(along.x * along.x + along.y * along.y, 1e-12);
  const double t = std::clamp((off.x * along.x + off.y * along.y) / length, 0.0, 1.0);
  const Point gap{off.x - t * along.x, off.y - t * along.y};
  return gap.x * gap.x + gap.y * gap.y;
}

}  // namespace

Canvas::Canvas(std::int64_t width, std::int64_t height, Rgb8 color)
    : width_(width), height_(height), pixels_(static_cast<std::size_t>(width * height), color) {}

template <class Opacity>
void Canvas::paint(const Box& box, Rgb8 color, const Opacity& opacity_at) {
  const auto clip = [](double value, std::int64_t limit) {
    return std::lround(std::clamp(value, 0.0, static_cast<double>(limit)));
  };
  const std::int64_t right = clip(box.right, width_);
  for (std::int64_t y = clip(box.top, height_); y < clip(box.bottom, height_); ++y) {
    for (std::int64_t x = clip(box.left, width_); x < right; ++x) {
      const double opacity =
          opacity_at(Point{static_cast<double>(x) + 0.5, static_cast<double>(y) + 0.5});
      const auto mix = [&](int under, int over) {
        return to_byte(under + opacity * (over - under));
      };
      Rgb8& pixel = pixels_[index(x, y)];
      pixel = {mix(pixel.r, color.r), mix(pixel.g, color.g), mix(pixel.b, color.b)};
    }
  }
}

void Canvas::fill(const Box& box, Rgb8 color, double opacity) {
  paint(box, color, [&](Point) { return opacity; });
}

void Canvas::draw(const std::vector<Stroke>& strokes, double thickness, Rgb8 color) {
  const double reach = thickness / 2 + 0.5;
  for (const Stroke& stroke : strokes) {
    Box box{HUGE_VAL, HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
    for (const Point p : stroke) {
      box = {std::min(box.left, p.x - reach), std::min(box.top, p.y - reach),
             std::max(box.right, p.x + reach), std::max(box.bottom, p.y + reach)};
    }
    paint(box, color, [&](Point p) {
      double nearest = HUGE_VAL;
      for (std::size_t k = 1; k < stroke.size(); ++k) {
        nearest = std::min(nearest, squared_distance(p, stroke[k - 1], stroke[k]));
      }
      return std::clamp(reach - std::sqrt(nearest), 0.0, 1.0);
    });
  }
}

void Canvas::draw(const Mask& mask, Rgb8 color) {
  const Box box{static_cast<double>(mask.left), static_cast<double>(mask.top),
                static_cast<double>(mask.left + mask.width),
                static_cast<double>(mask.top + mask.height)};
  paint(box, color, [&](Point p) {
    return mask.at(static_cast<std::int64_t>(p.x), static_cast<std::int64_t>(p.y));
  });
}

void Canvas::paste(const Canvas& other, std::int64_t left, std::int64_t top) {
  for (std::int64_t y = 0; y < std::min(other.height_, height_ - top); ++y) {
    for (std::int64_t x = 0; x < std::min(other.width_, width_ - left); ++x) {
      pixels_[index(left + x, top + y)] = other.at(x, y);
    }
  }
}

Canvas Canvas::shrunk(std::int64_t width, std::int64_t height) const {
  std::array<double, 256> linear{};
  for (std::size_t k = 0; k < linear.size(); ++k) {
    linear[k] = srgb_to_linear(static_cast<double>(k) / 255);
  }
  Canvas small(width, height);
  for (std::int64_t row = 0; row < height; ++row) {
    for (std::int64_t column = 0; column < width; ++column) {
      std::array<double, 4> sum{};
      for (auto y = row * height_ / height; y < (row + 1) * height_ / height; ++y) {
        for (auto x = column * width_ / width; x < (column + 1) * width_ / width; ++x) {
          const auto [r, g, b] = at(x, y);
          sum = {sum[0] + linear[r], sum[1] + linear[g], sum[2] + linear[b], sum[3] + 1};
        }
      }
      const auto mean = [&](double total) { return to_byte(255 * linear_to_srgb(total / sum[3])); };
      small.pixels_[small.index(column, row)] = {mean(sum[0]), mean(sum[1]), mean(sum[2])};
    }
  }
  return small;
}

Stroke arc(Point center, Point radii, double from, double to) {
  const int steps = 1 + static_cast<int>(std::abs(to - from) / 10);
  Stroke stroke;
  for (int k = 0; k <= steps; ++k) {
    const double angle = (from + (to - from) * k / steps) * std::numbers::pi / 180;
    stroke.push_back({center.x + radii.x * std::cos(angle), center.y + radii.y * std::sin(angle)});
  }
  return stroke;
}

}  // namespace esc
