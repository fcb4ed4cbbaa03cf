// The depth of a zoom, written in the lower left corner of its frames.
#pragma once

#include <cstddef>
#include <string>

#include "base/float_exp.hpp"
#include "image/font.hpp"
#include "scene/scene.hpp"

namespace esc {

/// A number as "3.16" times ten to the power of "−7".
struct PowerOfTen {
  std::string mantissa, exponent;
};
PowerOfTen power_of_ten(FloatExp number);

class Caption {
 public:
  /// Throws InputError without a font.
  explicit Caption(const Image& image);

  /// On a whole frame, of rgb8 or rgb16 as the image's depth says. A frame that is too small for
  /// legible digits is left alone. Several threads may call it at once.
  void draw(FloatExp zoom, std::byte* pixels) const;

 private:
  Image image_;
  Font font_;
  double size_;  ///< the height of a digit, in whole pixels
};

}  // namespace esc
