// Linear approximations that take a sample across many steps of a reference orbit at once.
#pragma once

#include <span>
#include <vector>

#include "base/control.hpp"
#include "deep/tuned/orbit_piece.hpp"

namespace esc {

struct SkipRules {
  const Dynamics& dynamics;  ///< of a tuned kernel
  WidePoint c;
  double bailout;
  double tolerance;  ///< log2 of the relative error that one step may add to dz
};

/// A run of steps: dz at its end is a·w + b·dc, while w and dc are below 2^their limits.
struct SkipRun {
  WideMatrix a = kIdentity, b = kIdentity;
  double w_limit = -kLogOfZero, dc_limit = -kLogOfZero;
};

/// The tolerance of the runs that are stored. No view has a higher one.
constexpr double kStoredTolerance = -24;

/// A binary tree over the steps up to `last`, with its root at the end; empty if there are none.
/// Large ones are built on the arena's threads.
std::vector<SkipNode> build_skip_tree(const OrbitPiece& orbit, std::int32_t last,
                                      const SkipRules& rules, const Control& control);

/// Likewise, with a leaf for each of `runs`, which lead from one of the `joints` to the next.
std::vector<SkipNode> build_skip_tree(const OrbitPiece& joints, std::span<const SkipRun> runs,
                                      const SkipRules& rules, const Control& control);

/// The runs from each of the `cuts` to the next, found on the arena's threads.
std::vector<SkipRun> find_runs(const OrbitPiece& orbit, std::span<const std::int32_t> cuts,
                               const SkipRules& rules);

/// Places at which the orbit dips, at most `longest` steps apart, from 0 until fewer steps than
/// that are left.
std::vector<std::int32_t> choose_cuts(const OrbitPiece& orbit, std::int32_t longest);

}  // namespace esc
