// Nuclei: the values of c whose orbit returns to 0 exactly. Each lies in a minibrot or a bulb.
#pragma once

#include <cstdint>
#include <optional>

#include "base/control.hpp"
#include "deep/critical_orbit.hpp"
#include "scene/scene.hpp"

namespace esc {

struct Nucleus {
  DecimalComplex c;
  std::int64_t period = 0;  ///< a multiple of the number of the map's steps
  /// The first n at which z is 0. It is less than the period only where different steps act alike,
  /// as those of the Mandelbrot set and the Burning Ship do on the real axis.
  std::int64_t first_return = 0;
  FloatExp size;          ///< the whole set has size 1
  WideMatrix by_c, by_z;  ///< the derivatives of z by c and by z_1, at that return
  /// log2 of a radius about c within which they hardly change. No fold of the orbit lies there.
  double linear_radius = 0;
  /// A disc attached to a larger part. It is told apart only if the map's first step is
  /// holomorphic, since other minibrots have no such discs.
  bool is_bulb = false;
};

/// Lengths are given by their logarithms to base 2.
struct NucleusGuess {
  DecimalComplex c;
  std::int64_t first_return = 0;
  double size = 0;
  /// Newton's method may stray as far as `reach` from c, and must end nearer than `within`.
  double reach = 0, within = 0;
  WideMatrix metric = kIdentity;  ///< is applied to an offset before it is compared with those
};

/// Newton's method. It also gives up if it is led to a shorter period. Each step of an orbit that
/// it takes is added to `steps`, which is what it reports while it can't foresee the end.
std::optional<Nucleus> find_nucleus(const CriticalMap& map, const NucleusGuess& guess,
                                    std::int64_t& steps, const Control& control);

}  // namespace esc
