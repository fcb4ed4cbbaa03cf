// All that the perturbation kernel needs to know about a deep view.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "deep/reference_orbit.hpp"

namespace esc {

struct DeepView {
  Polynomial polynomial;
  DecimalComplex center;
  std::optional<DecimalComplex> julia;
  FloatExp spacing;  ///< between the finest samples
  FloatExp radius;   ///< of the view
  double bailout = 2;
  std::int64_t max_iter = 0;
};

class References {
 public:
  References(const DeepView& view, const Control& control);

  /// The orbit of the view's centre.
  [[nodiscard]] ReferenceView center() const { return references_.front().view(); }
  /// The orbit of 0, which is the centre's except in a Julia set.
  [[nodiscard]] ReferenceView critical() const { return references_.back().view(); }
  /// Whether the orbits are long enough for that iteration limit.
  [[nodiscard]] bool serve(std::int64_t max_iter) const;
  /// Whether one was cut short with no end in sight.
  [[nodiscard]] bool have_stalled() const;

 private:
  struct Reference {
    [[nodiscard]] ReferenceView view() const;

    ReferenceOrbit orbit;
    std::vector<SkipNode> tree;
  };

  void add(const OrbitRequest& request, const Control& control);

  double tolerance_;
  std::vector<Reference> references_;
};

}  // namespace esc
