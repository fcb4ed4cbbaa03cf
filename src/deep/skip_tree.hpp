// Linear approximations that take a sample across many steps of a reference orbit at once.
#pragma once

#include <vector>

#include "base/control.hpp"
#include "deep/reference_orbit.hpp"
#include "formula/graph.hpp"

namespace esc {

/// A binary tree over the orbit's steps, with its root last; empty for an orbit without steps.
/// `tolerance` is log2 of the relative error that one step may add to dz. The step must be a
/// Dynamics::polynomial_step.
std::vector<SkipNode> build_skip_tree(const ReferenceOrbit& orbit, const Expression& step,
                                      double bailout, double tolerance, const Control& control);

}  // namespace esc
