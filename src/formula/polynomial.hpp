// The formulas that have kernels of their own. The kernels include this, so it holds plain data.
#pragma once

namespace esc {

/// What is done to z before it is raised to the power: nothing, fold or conj.
enum class Family { mandelbrot, burning_ship, tricorn };

/// z -> f(z)^power + c, at a whole power of 2 or more.
struct Polynomial {
  Family family = Family::mandelbrot;
  int power = 2;

  bool operator==(const Polynomial&) const = default;
};

}  // namespace esc
