// Tells a minibrot's cardioid from a round bulb.
#pragma once

#include <vector>

#include "deep/jacobian.hpp"
#include "deep/nucleus.hpp"

namespace esc {

/// Second derivatives along the orbit of a holomorphic map. The matrices are complex numbers.
class Curvature {
 public:
  explicit Curvature(const CriticalMap& map);

  /// Steps the orbit, and follows it.
  void step(CriticalOrbit& orbit);
  /// At the end of a period.
  [[nodiscard]] bool is_bulb(const OrbitDerivatives& first) const;

 private:
  const CriticalMap& map_;
  std::vector<Jacobian> second_derivatives_;
  WideMatrix by_c_c_ = kZeroMatrix, by_c_z_ = kZeroMatrix;
};

/// The same test for any map, at the cost of three more orbits.
bool is_bulb_by_differences(const CriticalMap& map, const Nucleus& nucleus, const Control& control);

}  // namespace esc
