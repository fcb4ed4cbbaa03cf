#include "deep/references.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "deep/skip_tree.hpp"

namespace esc {

// Skipping shifts a sample by about the tolerance times the radius, so a larger picture needs a
// smaller one.
References::References(const DeepView& view, const Control& control)
    : tolerance_(std::min(-24.0, std::floor((view.spacing / view.radius).log2()) - 12)) {
  const double spacing = view.spacing.log2();
  const DecimalComplex zero{"0", "0"};
  OrbitRequest request{view.polynomial, zero, view.julia.value_or(view.center)};
  request.bailout = view.bailout;
  request.max_steps = view.max_iter + 1;
  if (view.julia) {
    OrbitRequest from_center = request;
    from_center.start = view.center;
    from_center.start_spacing = spacing;
    add(from_center, control);
    // Samples that rebase are about their spacing from 0 or more, and the next step raises that to
    // the power. One of them may be a thousand times nearer; the guard bits cover that for low
    // powers.
    const int power = view.polynomial.power;
    request.first_step_spacing =
        power * references_.front().orbit.least_spacing - 10 * std::max(power - 4, 0);
  } else {
    request.c_spacing = spacing;
  }
  add(request, control);
}

void References::add(const OrbitRequest& request, const Control& control) {
  ReferenceOrbit orbit = compute_orbit(request, control);
  std::vector<SkipNode> tree =
      build_skip_tree(orbit, request.polynomial, request.bailout, tolerance_, control);
  references_.push_back({std::move(orbit), std::move(tree)});
}

bool References::serve(std::int64_t max_iter) const {
  return std::ranges::all_of(references_, [&](const Reference& reference) {
    return !reference.orbit.is_cut_short() || reference.orbit.last() > max_iter;
  });
}

bool References::have_stalled() const {
  return std::ranges::any_of(references_, [](const Reference& reference) {
    return reference.orbit.ending == ReferenceOrbit::Ending::stalled;
  });
}

ReferenceView References::Reference::view() const {
  return {orbit.points.data(), orbit.last(),
          orbit.fine.data(),   static_cast<std::int32_t>(orbit.fine.size()),
          tree.data(),         static_cast<std::int32_t>(tree.size()) - 1,
          orbit.basin};
}

}  // namespace esc
