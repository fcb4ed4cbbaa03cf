// What is kept of a polynomial's reference orbit.
//
// Values and their skip tree take 25 bytes a step, and orbits run to billions of steps. But samples
// skip nearly all of a long orbit, in strides of many thousands of steps. So only its *head* is
// kept whole, and beyond that two things, which take a few hundredths of a byte for each step:
//
// - The orbit is cut, where it dips towards 0, into *blocks* of a few thousand steps. Each keeps
// its
//   steps as one linear run, and those are the leaves of the skip tree.
// - Every few thousand steps a *waypoint* holds the orbit's value, with just the digits that it
// takes
//   to get the values up to the next waypoint right in doubles. That is mostly under 200 bits,
//   however deep the view.
//
// When a sample can't skip a block, its values are computed again from the waypoint before it.
// (Imagina's waypoints are doubles, set wherever an orbit in doubles has drifted. With more digits
// they are far fewer, and no accuracy is lost.)
#pragma once

#include <cstdint>
#include <vector>

#include "deep/deep_view.hpp"
#include "deep/tuned/skip_tree.hpp"

namespace esc {

struct ReferenceOrbit {
  /// The values at the steps from `begin` to `end`, both included. `c` is the orbit's own.
  [[nodiscard]] OrbitPiece replay(std::int64_t begin, std::int64_t end, const Dynamics& dynamics,
                                  const BigComplex& c, double bailout) const;
  [[nodiscard]] std::size_t bytes() const;
  void transfer(Archive& archive);

  OrbitLayout layout;
  OrbitPiece head;

  // These are empty while the head is all there is.
  OrbitPiece joints;  ///< the values at which blocks begin and end
  std::vector<std::int64_t> joint_steps;
  std::vector<SkipRun> runs;
  std::vector<std::uint64_t> waypoints;  ///< where each begins in `words`; the first ends the head
  std::vector<std::uint64_t> words;
};

}  // namespace esc
