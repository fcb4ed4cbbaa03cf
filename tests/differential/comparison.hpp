// Draws a random scene, and compares it with the plain loop in MPFR.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "differential/random_scene.hpp"

namespace esc::test {

using SceneMaker = RandomScene (*)(std::uint64_t seed);

struct Findings {
  std::vector<std::string> faults;  ///< each with the command that draws its scene
  /// How many scenes and samples there were of each kind, to show that the test is not idle.
  std::map<std::string, std::int64_t> tally;

  void add(const Findings& more);
};

Findings compare_scene(SceneMaker make, std::uint64_t seed);

}  // namespace esc::test
