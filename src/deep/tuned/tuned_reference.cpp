#include "deep/tuned/tuned_reference.hpp"

#include <algorithm>
#include <span>
#include <utility>

namespace esc {
namespace {

ReferenceView view_of(const OrbitPiece& values, const std::vector<SkipNode>& tree, double basin) {
  const std::int32_t last = tree.empty() ? 0 : tree.back().end;
  return {.points = values.points.data(),
          .last = last,
          .fine = values.fine.data(),
          .fine_count = static_cast<std::int32_t>(values.fine.size()),
          .nodes = tree.data(),
          .root = static_cast<std::int32_t>(tree.size()) - 1,
          .basin = basin};
}

}  // namespace

TunedReference::TunedReference(std::shared_ptr<const ReferenceOrbit> orbit, OrbitEnd end,
                               const DeepView& view, const BigComplex& c, double tolerance,
                               const Control& control)
    : orbit_(std::move(orbit)),
      end_(end),
      dynamics_(view.dynamics),
      c_(c),
      bailout_(view.bailout),
      tolerance_(tolerance) {
  if (end.length <= orbit_->layout.head) {
    tree_ = build_skip_tree(orbit_->head, static_cast<std::int32_t>(end.length), rules(), control);
    return;
  }
  const std::vector<std::int64_t>& joints = orbit_->joint_steps;
  const std::size_t count = std::ranges::lower_bound(joints, end.length) - joints.begin();
  tree_ = build_skip_tree(orbit_->joints, std::span(orbit_->runs).first(count), rules(), control);
  blocks_.emplace(count, orbit_->bytes() + tree_.size() * sizeof(SkipNode));
}

ReferenceView TunedReference::view() const {
  if (!blocks_) return view_of(orbit_->head, tree_, end_.basin);
  ReferenceView view = view_of(orbit_->joints, tree_, end_.basin);
  view.steps = orbit_->joint_steps.data();
  view.owner = this;
  view.open_block = [](const void* owner, std::int32_t index) {
    return static_cast<const TunedReference*>(owner)->open(index);
  };
  return view;
}

ReferenceView TunedReference::open(std::int32_t index) const {
  const Block& block = blocks_.value().open(index, [&] { return make_block(index); });
  ReferenceView view = view_of(block.values, block.tree, end_.basin);
  view.first_step = orbit_->joint_steps[index];
  view.goes_on = orbit_->joint_steps[index + 1] < end_.length;
  return view;
}

TunedReference::Block TunedReference::make_block(std::int32_t index) const {
  Block block{orbit_->replay(orbit_->joint_steps[index], orbit_->joint_steps[index + 1], dynamics_,
                             c_, bailout_),
              {}};
  block.tree = build_skip_tree(block.values, block.values.last(), rules(), {});
  block.tree.shrink_to_fit();
  return block;
}

}  // namespace esc
