// Finds a small copy of the set in or near a view.
#pragma once

#include "deep/nucleus.hpp"

namespace esc {

struct Minibrot {
  Nucleus nucleus;
  Scene scene;  ///< the given one, with a view that frames the minibrot
};

/// The minibrot of lowest period that the search meets in the view, or else the nearest outside
/// it. The view stops `toward` of the way there, in log depth: from 0 to 1. Throws InputError for a
/// fractal that has none, RunError if none is found, and Cancelled.
Minibrot find_minibrot(const Scene& scene, const Control& control, double toward = 1);

}  // namespace esc
