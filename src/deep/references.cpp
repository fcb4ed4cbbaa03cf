#include "deep/references.hpp"

#include <algorithm>
#include <utility>

#include "deep/general/general_references.hpp"
#include "deep/skip_tree.hpp"

namespace esc {

using Ending = ReferenceOrbit::Ending;

std::shared_ptr<References> References::obtain(const DeepView& view, std::int64_t max_iter,
                                               std::shared_ptr<References> earlier,
                                               const Control& control) {
  // A longer orbit has another skip tree, with other roundings, so it would change a few pixels.
  if (!earlier || earlier->view_ != view || earlier->exceed(max_iter)) {
    earlier = std::make_shared<References>(view);
  } else if (earlier->serve(max_iter)) {
    return earlier;
  } else if (earlier.use_count() > 1) {
    earlier = std::make_shared<References>(*earlier);
  }
  earlier->extend(max_iter, control);
  return earlier;
}

void References::extend(std::int64_t max_iter, const Control& control) {
  if (!view_.dynamics.polynomial_step) {
    general_.reset();  // before the longer orbits take their memory
    general_ = std::make_shared<GeneralReferences>(view_, max_iter, control);
    return;
  }
  const Expression& step = *view_.dynamics.polynomial_step;
  OrbitRequest from_zero{.start = {"0", "0"}, .c = view_.julia.value_or(view_.center)};
  from_zero.bailout = view_.bailout;
  if (!view_.julia) {
    from_zero.c_spacing = view_.spacing;
    return extend(step, 0, from_zero, max_iter, control);
  }
  OrbitRequest from_center = from_zero;
  from_center.start = view_.center;
  from_center.start_spacing = view_.spacing;
  extend(step, 0, from_center, max_iter, control);
  // Samples that rebase are about their spacing from 0 or more, and the next step raises that to
  // the power. One of them may be a thousand times nearer; the guard bits cover that for low
  // powers.
  const int power = step.power();
  from_zero.first_step_spacing =
      power * references_.front().orbit().least_spacing - 10 * std::max(power - 4, 0);
  extend(step, 1, from_zero, max_iter, control);
}

void References::extend(const Expression& step, std::size_t index, const OrbitRequest& request,
                        std::int64_t max_iter, const Control& control) {
  // A longer orbit of a Julia set's centre may show that the orbit of 0 needs more bits.
  if (index < references_.size() && references_[index].tracer.request() != request) {
    references_.pop_back();
  }
  if (index == references_.size()) references_.push_back({OrbitTracer(step, request)});
  Reference& reference = references_[index];
  if (!reference.orbit().is_cut_short()) return;
  reference.tree = std::vector<SkipNode>();  // before the longer orbit takes its memory
  reference.tracer.run_to(max_iter + 1, control);
  reference.tree =
      build_skip_tree(reference.orbit(), step, view_.bailout, view_.tolerance, control);
}

template <class Test>
bool References::any_orbit(Test test) const {
  if (general_) {
    // They take one step more, the start.
    return std::ranges::any_of(general_->orbits, [&](const GeneralOrbit& orbit) {
      return test(orbit.last - 1, orbit.ending);
    });
  }
  return std::ranges::any_of(references_, [&](const Reference& reference) {
    return test(reference.orbit().last(), reference.orbit().ending);
  });
}

std::int64_t References::center_length() const {
  return general_ ? general_->orbits[general_->first_orbit].last : center().last;
}

bool References::serve(std::int64_t max_iter) const {
  return !any_orbit([=](std::int64_t length, Ending ending) {
    return ending >= Ending::limit && length <= max_iter;
  });
}

bool References::exceed(std::int64_t max_iter) const {
  return any_orbit([=](std::int64_t length, Ending /*ending*/) { return length > max_iter + 1; });
}

bool References::have_stalled() const {
  return any_orbit(
      [](std::int64_t /*length*/, Ending ending) { return ending == Ending::stalled; });
}

ReferenceView References::Reference::view() const {
  const ReferenceOrbit& path = orbit();
  return {path.points.data(), path.last(),
          path.fine.data(),   static_cast<std::int32_t>(path.fine.size()),
          tree.data(),        static_cast<std::int32_t>(tree.size()) - 1,
          path.basin};
}

}  // namespace esc
