// What is kept of a long reference orbit of any formula, and how its blocks are opened again.
//
// The idea is that of tuned/reference_orbit.hpp. Here the terms of a step may cancel, so a waypoint
// keeps all of the orbit's digits, and a block is computed again exactly as it was the first time.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "deep/block_cache.hpp"
#include "deep/general/critical_points.hpp"
#include "deep/general/general_orbit.hpp"
#include "deep/general/precise_orbit.hpp"

namespace esc {

struct LongOrbit {
  /// Points that skip a block read the rows before, at and after the joints at its ends. The first
  /// joint has none before it, so joint k is in row 3k.
  static constexpr std::int32_t kRowsOfJoint = 3;

  struct Waypoint {
    OrbitPlace place;
    std::uint64_t first_word;
  };

  /// The steps that its blocks hold.
  [[nodiscard]] std::int64_t length() const { return step_of_joint(std::ssize(known_orbits)); }
  [[nodiscard]] std::int64_t step_of_joint(std::int64_t joint) const {
    return joint == 0 ? 0 : steps[joint * kRowsOfJoint];
  }
  [[nodiscard]] std::size_t bytes() const {
    return joints.bytes() + waypoints.size() * sizeof(Waypoint) + 8 * (steps.size() + words.size());
  }
  void transfer(Archive& archive);

  OrbitTable joints;
  std::vector<std::int64_t> steps{};  ///< of each of those rows
  /// For each block, how many references there were when it was made. It refers to no later ones.
  std::vector<std::int32_t> known_orbits{};
  std::vector<Waypoint> waypoints{};  ///< evenly spaced, from the orbit's start
  std::vector<std::uint64_t> words{};
};

/// What all the orbits of a view need to compute their rows again.
struct ReplayContext {
  DeepFormula formula;
  BigComplex c;
  double bailout, tolerance;
  std::int32_t between_waypoints;
  std::vector<std::vector<CriticalPoint>> critical_points;  ///< of each phase
};

/// Any number of threads may use it.
class BlockOpener {
 public:
  BlockOpener(std::shared_ptr<const ReplayContext> context, OrbitStart start,
              std::shared_ptr<const LongOrbit> orbit);

  [[nodiscard]] const std::int64_t* steps() const { return orbit_->steps.data(); }
  /// The block of `whole` that begins at that row.
  [[nodiscard]] GeneralOrbitView open(const GeneralOrbit& whole, std::int32_t row) const;

 private:
  [[nodiscard]] GeneralOrbit replay(std::int32_t index) const;

  std::shared_ptr<const ReplayContext> context_;
  OrbitStart start_;
  std::shared_ptr<const LongOrbit> orbit_;
  BlockCache<GeneralOrbit> blocks_;
};

}  // namespace esc
