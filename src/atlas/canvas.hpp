// A picture in memory, with the antialiased marks that an atlas draws on it.
#pragma once

#include <cstdint>
#include <vector>

#include "image/font.hpp"
#include "scene/scene.hpp"

namespace esc {

/// In pixels from the top left corner of the image.
struct Point {
  double x = 0, y = 0;
};
using Stroke = std::vector<Point>;

struct Box {
  double left = 0, top = 0, right = 0, bottom = 0;
};

/// Whatever falls outside the picture is left out.
class Canvas {
 public:
  Canvas(std::int64_t width, std::int64_t height, Rgb8 color = {});

  [[nodiscard]] std::int64_t width() const { return width_; }
  [[nodiscard]] std::int64_t height() const { return height_; }
  [[nodiscard]] std::byte* bytes() { return reinterpret_cast<std::byte*>(pixels_.data()); }
  [[nodiscard]] Rgb8 at(std::int64_t x, std::int64_t y) const { return pixels_[index(x, y)]; }

  void fill(const Box& box, Rgb8 color, double opacity);
  /// Lines with round ends and joins.
  void draw(const std::vector<Stroke>& strokes, double thickness, Rgb8 color);
  void draw(const Mask& mask, Rgb8 color);
  void paste(const Canvas& other, std::int64_t left, std::int64_t top);
  /// Averaged in linear light; neither side may grow.
  [[nodiscard]] Canvas shrunk(std::int64_t width, std::int64_t height) const;

 private:
  [[nodiscard]] std::size_t index(std::int64_t x, std::int64_t y) const {
    return static_cast<std::size_t>(y * width_ + x);
  }
  template <class Opacity>
  void paint(const Box& box, Rgb8 color, const Opacity& opacity_at);

  std::int64_t width_, height_;
  std::vector<Rgb8> pixels_;
};

/// Part of an ellipse, from one angle to another, in degrees from the x axis towards the y axis.
Stroke arc(Point center, Point radii, double from, double to);

}  // namespace esc
