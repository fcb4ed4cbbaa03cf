// Typed formulas, made up from a seed.
#pragma once

#include <random>
#include <string>

namespace esc::test {

/// A square or a cube plus `terms` smaller terms, so that some orbits escape and some last.
std::string random_formula(std::mt19937& random, int terms);

}  // namespace esc::test
