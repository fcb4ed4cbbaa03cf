#include "atlas/font.hpp"

#include <map>

#include "base/text.hpp"
#include "scene/values.hpp"

namespace esc {
namespace {

constexpr double kDigitHeight = 10;
constexpr double kGap = 2.4;

/// Strokes are parted by '|'. Each is a run of points "x,y" and arcs "x,y,rx,ry,from,to", with y
/// upward from the baseline.
struct Glyph {
  double width;
  std::string_view strokes;
};

const Glyph& glyph_of(char character) {
  static const std::map<char, Glyph> glyphs{
      {' ', {2, ""}},
      {'0', {5.6, "2.8,6.6,2.8,3.4,0,180 2.8,3.4,2.8,3.4,180,360 5.6,6.6"}},
      {'1', {4.4, "0.4,8 3.2,10 3.2,0"}},
      {'2', {5.6, "2.8,7.4,2.6,2.6,165,-38 0,0 5.6,0"}},
      {'3', {5.6, "2.7,7.7,2.5,2.3,155,-90 2.7,2.7,2.9,2.7,90,-158"}},
      {'4', {6, "4.6,0 4.6,10 0,2.8 6.2,2.8"}},
      {'5', {5.6, "5.1,10 1,10 2.6,3.1,3,3.1,132,-148"}},
      {'6', {5.8, "2.9,3,2.9,3,150,-210 4,10"}},
      {'7', {5.6, "0,10 5.6,10 1.8,0"}},
      {'8', {5.6, "2.8,7.7,2.4,2.3,0,360|2.8,2.7,2.8,2.7,0,360"}},
      {'9', {5.8, "2.9,7,2.9,3,-30,330 1.8,0"}},
      {'+', {5.6, "0,4.4 5.6,4.4|2.8,1.6 2.8,7.2"}},
      {'-', {5, "0,4.4 5,4.4"}},
      {'=', {5.6, "0,3 5.6,3|0,5.9 5.6,5.9"}},
      {'.', {0.6, "0.3,0.2,0.2,0.2,0,360"}},
      {'a', {5.8, "2.9,3.4,2.9,3.4,0,360|5.8,6.8 5.8,0"}},
      {'c', {5.2, "3,3.4,3,3.4,45,315"}},
      {'e', {5.8, "0,3.6 2.9,3.4,2.9,3.4,3,320"}},
      {'i', {0.6, "0.3,0 0.3,6.8|0.3,9.6,0.2,0.2,0,360"}},
      {'n', {5.2, "0,0 0,6.8|2.6,4.2,2.6,2.6,180,0 5.2,0"}},
      {'o', {6, "3,3.4,3,3.4,0,360"}},
      {'r', {3.2, "0,0 0,6.8|2.9,3.8,2.9,3,180,80"}},
      {'s', {4.6, "2.3,5.1,2.1,1.7,25,265 2.3,1.7,2.3,1.7,85,-158"}},
      {'t', {3.6, "1.3,9 3,1.7,1.7,1.7,180,290|-0.2,6.8 3.6,6.8"}},
  };
  return glyphs.at(character);
}

Stroke parse_stroke(std::string_view text) {
  Stroke stroke;
  for (const std::string_view word : words_of(text)) {
    std::vector<double> n;
    for (const std::string_view number : split(word, ',')) n.push_back(parse_real(number));
    const Point point{n.at(0), n.at(1)};
    const Stroke part = n.size() == 6 ? arc(point, {n[2], n[3]}, n[4], n[5]) : Stroke{point};
    stroke.insert(stroke.end(), part.begin(), part.end());
  }
  return stroke;
}

}  // namespace

double text_width(std::string_view text, double height) {
  double width = -kGap;
  for (const char character : text) width += glyph_of(character).width + kGap;
  return width * height / kDigitHeight;
}

std::vector<Stroke> text_strokes(std::string_view text, Point origin, double height) {
  const double scale = height / kDigitHeight;
  std::vector<Stroke> strokes;
  for (const char character : text) {
    const Glyph& glyph = glyph_of(character);
    for (const std::string_view part : words_of(glyph.strokes, "|")) {
      for (Point& p : strokes.emplace_back(parse_stroke(part))) {
        p = {origin.x + p.x * scale, origin.y - p.y * scale};
      }
    }
    origin.x += (glyph.width + kGap) * scale;
  }
  return strokes;
}

}  // namespace esc
