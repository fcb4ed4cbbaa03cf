#include "deep/references.hpp"

#include <algorithm>
#include <utility>

#include "deep/general/general_references.hpp"
#include "deep/tuned/tuned_reference.hpp"

namespace esc {

References::References(DeepView view, Tuned tuned)
    : view_(std::move(view)),
      tuned_(std::move(tuned)),
      center_length_(tuned_.front()->end().length) {
  for (const auto& orbit : tuned_) ends_.push_back({orbit->end().length, orbit->end().ending});
}

References::References(DeepView view, std::shared_ptr<const GeneralReferences> general)
    : view_(std::move(view)),
      general_(std::move(general)),
      center_length_(general_->orbits[general_->first_orbit].length) {
  // They take one step more, the start.
  for (const GeneralOrbit& orbit : general_->orbits)
    ends_.push_back({orbit.length - 1, orbit.ending});
}

ReferenceView References::center() const { return tuned_.front()->view(); }

ReferenceView References::critical() const { return tuned_.back()->view(); }

std::int64_t References::steps() const {
  std::int64_t sum = 0;
  for (const End end : ends_) sum += end.length;
  return sum;
}

bool References::serve(std::int64_t max_iter) const {
  return std::ranges::all_of(
      ends_, [=](End end) { return end.ending < Ending::limit || end.length > max_iter; });
}

bool References::end_within(std::int64_t max_iter) const {
  return std::ranges::all_of(
      ends_, [=](End end) { return end.ending < Ending::limit && end.length <= max_iter; });
}

bool References::have_stalled() const {
  return std::ranges::any_of(ends_, [](End end) { return end.ending == Ending::stalled; });
}

}  // namespace esc
