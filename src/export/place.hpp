// A scene in the terms that deep-zoom programs share.
#pragma once

#include <complex>
#include <cstdint>
#include <string>
#include <vector>

#include "base/float_exp.hpp"
#include "import/hybrid.hpp"
#include "scene/scene.hpp"

namespace esc {

struct PlaceStep {
  HybridTerm term;
  std::string formula;  ///< as the scene has it, for messages
};

struct Place {
  DecimalComplex center;
  std::string zoom;
  std::vector<PlaceStep> steps;  ///< the step from z_n is number n mod size
  std::complex<double> seed;     ///< z_0
  /// 1 where the scene starts from the pixel, which an orbit from 0 reaches a step later.
  std::int64_t lead = 0;
  std::int64_t max_iter = 0;  ///< with the lead
  double bailout = 0;
  FloatExp spacing;  ///< of the pixels, where they are closest

  /// Whether a constant may be off by this part of itself without moving the picture.
  [[nodiscard]] bool tolerates(double error) const;
};

/// Throws InputError for what no such program can draw. The message names it, in words that follow
/// "the file can't hold".
Place place_of(const Scene& scene);

}  // namespace esc
