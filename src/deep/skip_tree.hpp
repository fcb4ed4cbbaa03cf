// Linear approximations that take a sample across many steps of a reference orbit at once.
#pragma once

#include <vector>

#include "deep/reference_orbit.hpp"

namespace esc {

/// A binary tree over the orbit's steps, with its root last; empty for an orbit without steps.
/// `tolerance` is log2 of the relative error that one step may add to dz.
std::vector<SkipNode> build_skip_tree(const ReferenceOrbit& orbit, Polynomial polynomial,
                                      double bailout, double tolerance, const Control& control);

}  // namespace esc
