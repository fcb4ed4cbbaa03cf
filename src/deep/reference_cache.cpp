#include "deep/reference_cache.hpp"

#include <algorithm>
#include <utility>

#include "base/paired_products.hpp"
#include "base/process_limits.hpp"
#include "base/units.hpp"
#include "deep/reference_file.hpp"
#include "deep/reference_reuse.hpp"

namespace esc {

ReferenceCache::ReferenceCache(Options options) : memory_(options.memory), layout_(options.layout) {
  if (options.file) store_.emplace(std::move(*options.file));
}

std::shared_ptr<const References> ReferenceCache::obtain(const DeepView& view,
                                                         std::int64_t max_iter,
                                                         const Control& control) {
  if (orbits_ && why_not_reusable(orbits_->view(), view)) {
    latest_.reset();
    orbits_.reset();
    shallower_.reset();
  }
  if (!orbits_) load(view, control);
  if (!orbits_ || !orbits_->have_reached(max_iter)) {
    if (orbits_ && is_dear_to_extend(orbits_->view(), view)) {
      if (!shallower_)
        shallower_ =
            std::make_unique<ReferenceCache>(Options{.memory = memory_, .layout = layout_});
      return shallower_->obtain(view, max_iter, control);
    }
    latest_.reset();
    compute(view, max_iter, control);
  }
  const double tolerance = tolerance_for_reuse(orbits_->view(), view);
  // A longer reference has another skip tree, with other roundings, so it would change a few
  // pixels.
  if (!latest_ || tolerance != latest_tolerance_ ||
      (max_iter != latest_limit_ && !latest_->end_within(std::min(max_iter, latest_limit_)))) {
    latest_.reset();
    latest_ = orbits_->references(max_iter, tolerance, control);
    latest_limit_ = max_iter;
    latest_tolerance_ = tolerance;
    used_steps_ = std::max(used_steps_, latest_->steps());
  }
  return latest_;
}

ReferenceCache& ReferenceCache::companion() {
  if (!companion_)
    companion_ = std::make_unique<ReferenceCache>(Options{.memory = memory_, .layout = layout_});
  return *companion_;
}

void ReferenceCache::forget_quick_orbits() {
  if (companion_) companion_->forget_quick_orbits();
  if (shallower_) shallower_->forget_quick_orbits();
  if (!orbits_ || seconds_of_work(orbits_->view(), orbits_->steps()) > 0.05) return;
  latest_.reset();
  orbits_.reset();
}

void ReferenceCache::remove_checkpoint() const {
  if (store_ && orbits_) store_->remove_checkpoint(*orbits_, used_steps_);
}

void ReferenceCache::load(const DeepView& view, const Control& control) {
  auto loaded = store_ ? store_->load(view, orbits_ ? orbits_->steps() : -1, control) : nullptr;
  if (!loaded) return;
  latest_.reset();
  orbits_ = std::move(loaded);
}

void ReferenceCache::compute(const DeepView& view, std::int64_t max_iter, const Control& control) {
  const auto turn = store_ ? store_->take_turn(control) : nullptr;
  if (turn) load(view, control);
  if (!orbits_) {
    DeepView own = view;
    own.layout = layout_;
    orbits_ = make_orbits(own);
  } else if (orbits_->have_reached(max_iter)) {
    return;
  }
  trace(max_iter, control);
}

std::int64_t ReferenceCache::memory() const {
  if (memory_) return *memory_;
  std::int64_t most = usable_memory();
  // Under a ulimit, the program and its threads have taken a good part already.
  if (const auto left = memory_left())
    most = std::min(most, static_cast<std::int64_t>(*left + orbits_->bytes() / 2));
  // The rest is for the blocks that samples open, and for the picture.
  return most / 4 * 3;
}

void ReferenceCache::trace(std::int64_t max_iter, const Control& control) {
  using Clock = ReferenceStore::Clock;
  const ProductHelper helper;
  Clock::time_point counted = Clock::now();
  const auto save_if = [&](bool (ReferenceStore::*is_time)() const) {
    if (!store_) return;
    store_->note_work(Clock::now() - counted);
    if ((*store_.*is_time)()) store_->save(*orbits_, control);
    counted = Clock::now();
  };
  bool is_paused = false;
  const auto pause = [&, most = memory()] {
    is_paused = true;
    control.check();
    if (std::cmp_greater(orbits_->bytes(), most)) {
      refuse(
          "the reference orbit has not ended after {}, and would need more than the {} of memory "
          "that it can have here; lower --max-iter, or use a machine with more",
          format_amount(static_cast<double>(orbits_->steps()), "steps"),
          format_amount(static_cast<double>(most), "B"));
    }
    // It mostly ends long before the limit, and nothing tells when.
    control.report({"reference orbit", "iterations", static_cast<double>(orbits_->steps()), 0});
    save_if(&ReferenceStore::is_due);
    is_paused = false;
  };
  try {
    orbits_->run_to(max_iter, pause);
  } catch (...) {
    // Stopped in the middle of a step, the orbits are of no use.
    is_paused ? save_if(&ReferenceStore::is_worth_saving) : orbits_.reset();
    throw;
  }
  save_if(&ReferenceStore::is_worth_saving);
}

}  // namespace esc
