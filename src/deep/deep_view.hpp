// Everything that a deep view's references depend on, but for their length.
#pragma once

#include <optional>

#include "formula/dynamics.hpp"
#include "scene/scene.hpp"

namespace esc {

struct DeepView {
  Dynamics dynamics;
  DecimalComplex center;
  std::optional<DecimalComplex> julia;
  double spacing = 0;    ///< log2 of the distance between the finest samples
  double tolerance = 0;  ///< as in build_skip_tree
  double bailout = 2;
  bool may_overflow = false;  ///< the step that leaves the bailout circle may overflow |z|²

  bool operator==(const DeepView&) const = default;
};

}  // namespace esc
