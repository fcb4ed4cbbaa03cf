// Other programs' formulas at random, each with a plain function that does what its text says.
#pragma once

#include <complex>
#include <functional>
#include <random>
#include <string>
#include <vector>

#include "scene/scene.hpp"

namespace esc::test {

/// From z to the next z, less c.
using HybridStep = std::function<std::complex<double>(std::complex<double>)>;

struct RandomHybrid {
  std::string text;  ///< lines of a location file
  std::vector<HybridStep> steps;
};

RandomHybrid random_opcodes(std::mt19937& random);
RandomHybrid random_hybrid_string(std::mt19937& random);

/// Whether the fractal's formulas, in turn, give what the steps do at points all round 0.
bool takes_steps(const Fractal& fractal, const std::vector<HybridStep>& steps);

}  // namespace esc::test
