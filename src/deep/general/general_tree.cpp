// As in tuned/skip_tree.cpp, nodes begin where the orbit dips towards a critical point, since their
// first step is taken exactly. The steps' derivatives take far more room than the orbit, so they
// are kept only until their leaf has been cut.
#include "deep/general/general_tree.hpp"

#include <algorithm>
#include <cmath>

namespace esc {
namespace {

constexpr std::size_t kLongestGeneralLeaf = 128;
constexpr int kDeepestLopsidedNode = 64;
/// log2 of the least dz that plain doubles are trusted with; the tests take its square.
constexpr double kLeastPlain = -450;
constexpr double kNever = -kLogOfZero;

/// The deepest dip from `from` to `to`, unless one further out is clearly deeper.
template <class Height>
std::size_t deepest_dip(std::size_t begin, std::size_t from, std::size_t to, std::size_t end,
                        Height height) {
  const auto deepest = [&](std::size_t low, std::size_t high) {
    std::size_t best = low;
    for (std::size_t k = low; k < high; ++k) best = height(k) < height(best) ? k : best;
    return best;
  };
  const std::size_t inner = deepest(from, to);
  const std::size_t anywhere = deepest(begin, end);
  return height(anywhere) < height(inner) - 3 ? anywhere : inner;
}

/// Either difference must stay clear of underflow at every step.
PlainFloor floor_for(std::span<const TreeStep> steps) {
  PlainFloor floor{kLeastPlain, kLeastPlain};
  LinearRun run;
  for (const TreeStep& step : steps) {
    if (!step.fits_doubles) return {kNever, kNever};
    run = run.then(step.run, false);
    floor.dz = std::max(floor.dz, kLeastPlain - run.a_exponent());
    floor.dc = std::max(floor.dc, kLeastPlain - run.b_exponent());
  }
  return floor;
}

bool is_scalable(std::span<const TreeStep> steps) {
  WideMatrix product = kIdentity;
  return std::ranges::all_of(steps, [&](const TreeStep& step) {
    const WideMatrix& derivative = step.run.a[0][0];
    product = derivative * product;
    return step.fits_doubles &&
           std::min(product.exponent, derivative.exponent) > -kMostScaledShrinking &&
           product.exponent < kMostScaledGrowth;
  });
}

}  // namespace

void GeneralTreeBuilder::bound_last_step(double limit) {
  if (!pending_.empty()) pending_.back().run.bound(limit);
}

void GeneralTreeBuilder::add(const TreeStep& step) {
  pending_.push_back(step);
  if (pending_.size() <= kLongestGeneralLeaf) return;
  const std::size_t end = pending_.size();
  cut_leaf(deepest_dip(1, end / 2, end, end, [&](std::size_t k) { return pending_[k].height; }));
}

LinearRun GeneralTreeBuilder::join(std::span<const TreeStep> steps) const {
  if (steps.size() <= 1) return steps.empty() ? LinearRun() : steps.front().run;
  // By halves, since the estimate of the noise grows with each level.
  return join(steps.first(steps.size() / 2))
      .then(join(steps.subspan(steps.size() / 2)), formula_->is_checked);
}

void GeneralTreeBuilder::set_run(GeneralNode& node, const LinearRun& run) const {
  for (int i = 0; i < 2; ++i) {
    std::ranges::copy(run.a.at(i), node.a[i]);
    node.b[i] = run.b.at(i);
  }
  node.w_noise = std::ceil(std::max(run.w_noise, run.a_exponent()));
  node.dc_noise = std::ceil(std::max(run.dc_noise, run.b_exponent()));
  // What a step neglects does not cancel where the linear terms do.
  const double cancelled =
      node.w_noise > kLogOfZero / 2 ? std::max(node.w_noise - run.a_exponent() - 2, 0.0) : 0;
  node.w_limit = std::floor(run.w_limit - cancelled);
  node.dc_limit = std::floor(run.dc_limit - cancelled);
}

void GeneralTreeBuilder::cut_leaf(std::size_t steps) {
  const std::span<const TreeStep> leaf = std::span(pending_).first(steps);
  GeneralNode node{};
  node.begin = length();
  node.end = node.begin + static_cast<std::int32_t>(steps);
  node.left = node.right = -1;
  node.first = floor_for(leaf.first(1));
  // At a critical point the linear term vanishes, but the power of dz is left.
  if (leaf.front().fits_doubles)
    node.first.dz =
        std::min(node.first.dz, kLeastPlain / formula_->power / (formula_->is_checked ? 2 : 1));
  node.rest = floor_for(leaf.subspan(1));
  node.rest_is_scalable = !formula_->is_checked && is_scalable(leaf.subspan(1));
  leaf_runs_.push_back({leaf.front().run, join(leaf.subspan(1))});
  set_run(node, leaf_runs_.back().rest);
  leaves_.push_back(node);
  heights_.push_back(leaf.front().height);
  pending_.erase(pending_.begin(), pending_.begin() + static_cast<std::ptrdiff_t>(steps));
}

std::size_t GeneralTreeBuilder::choose_split(std::size_t begin, std::size_t end, int depth) const {
  const std::size_t margin = (end - begin) / 4;
  const std::size_t from = begin + std::max<std::size_t>(margin, 1);
  const std::size_t to = end - margin;
  const bool may_be_lopsided = depth < kDeepestLopsidedNode;
  return deepest_dip(may_be_lopsided ? begin + 1 : from, from, to, may_be_lopsided ? end : to,
                     [&](std::size_t k) { return heights_[k]; });
}

std::int32_t GeneralTreeBuilder::join_leaves(std::vector<GeneralNode>& nodes, std::size_t begin,
                                             std::size_t end, int depth, Runs& runs) const {
  if (end - begin == 1) {
    runs = leaf_runs_[begin];
    return static_cast<std::int32_t>(begin);
  }
  const std::size_t split = choose_split(begin, end, depth);
  Runs second;
  GeneralNode node = leaves_[begin];
  node.left = join_leaves(nodes, begin, split, depth + 1, runs);
  node.right = join_leaves(nodes, split, end, depth + 1, second);
  node.end = leaves_[end - 1].end;
  runs.rest =
      runs.rest.then(second.first, formula_->is_checked).then(second.rest, formula_->is_checked);
  set_run(node, runs.rest);
  nodes.push_back(node);
  return static_cast<std::int32_t>(nodes.size()) - 1;
}

void GeneralTreeBuilder::finish() {
  while (!pending_.empty()) {
    // A dip among the last steps begins a leaf too.
    const std::size_t end = pending_.size();
    cut_leaf(deepest_dip(1, end, end + 1, end,
                         [&](std::size_t k) { return k < end ? pending_[k].height : 0; }));
  }
}

std::vector<GeneralNode> GeneralTreeBuilder::build(std::int64_t steps, double margin) const {
  if (leaves_.empty()) return {};
  const auto last = std::ranges::lower_bound(leaves_, std::min<std::int64_t>(steps, length()), {},
                                             &GeneralNode::end);
  std::vector<GeneralNode> nodes;
  nodes.reserve(2 * (last + 1 - leaves_.begin()));
  nodes.assign(leaves_.begin(), last + 1);
  Runs runs;
  join_leaves(nodes, 0, nodes.size(), 0, runs);
  for (GeneralNode& node : nodes) {
    node.w_limit -= margin;
    node.dc_limit -= margin;
  }
  return nodes;
}

std::vector<std::int32_t> GeneralTreeBuilder::cut_blocks(GeneralTreeBuilder& blocks,
                                                         std::int32_t longest, std::int32_t stride,
                                                         bool is_finished) {
  std::vector<std::int32_t> cuts;
  std::vector<GeneralNode> inner;
  std::size_t begin = 0;
  for (std::size_t end = 0; begin < leaves_.size(); begin = end) {
    const auto first_beyond = [&](std::int32_t steps) -> std::size_t {
      return std::ranges::upper_bound(leaves_, leaves_[begin].begin + steps, {},
                                      &GeneralNode::begin) -
             leaves_.begin();
    };
    const std::size_t last = first_beyond(longest);
    if (last == leaves_.size() && !is_finished) break;
    end = last == leaves_.size()
              ? last
              : deepest_dip(begin + 1, first_beyond(longest / 2), last + 1, last + 1,
                            [&](std::size_t k) { return heights_[k]; });
    inner.clear();
    Runs runs;
    join_leaves(inner, begin, end, 0, runs);
    GeneralNode node = leaves_[begin];
    node.begin = blocks.length();
    node.end = node.begin + stride;
    set_run(node, runs.rest);
    blocks.leaves_.push_back(node);
    blocks.leaf_runs_.push_back(runs);
    blocks.heights_.push_back(heights_[begin]);
    cuts.push_back(leaves_[end - 1].end);
  }
  const auto taken = static_cast<std::ptrdiff_t>(begin);
  leaves_ = {leaves_.begin() + taken, leaves_.end()};
  leaf_runs_ = {leaf_runs_.begin() + taken, leaf_runs_.end()};
  heights_ = {heights_.begin() + taken, heights_.end()};
  for (GeneralNode& leaf : leaves_) {
    leaf.begin -= cuts.empty() ? 0 : cuts.back();
    leaf.end -= cuts.empty() ? 0 : cuts.back();
  }
  return cuts;
}

std::size_t GeneralTreeBuilder::bytes() const {
  return leaves_.size() * (3 * sizeof(GeneralNode) + sizeof(Runs) + sizeof(double));
}

void GeneralTreeBuilder::transfer(Archive& archive) {
  archive(pending_, leaf_runs_, heights_);
  archive.each(leaves_, [&](GeneralNode& node) {
    archive(node.a, node.b, node.w_limit, node.dc_limit, node.w_noise, node.dc_noise, node.first,
            node.rest, node.rest_is_scalable, node.begin, node.end, node.left, node.right);
  });
  Archive::require(leaf_runs_.size() == leaves_.size() && heights_.size() == leaves_.size());
}

}  // namespace esc
