// Builds the skip tree of a reference orbit of any formula, as the orbit is computed.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "deep/general/linear_run.hpp"
#include "kernel/general_job.hpp"

namespace esc {

struct TreeStep {
  LinearRun run;
  double height;  ///< log2 of how far its Z is from a critical point; nodes begin where that dips
  bool fits_doubles;  ///< its slots do, and their products

  void transfer(Archive& archive) { archive(run, height, fits_doubles); }
};

class GeneralTreeBuilder {
 public:
  explicit GeneralTreeBuilder(const DeepFormula& formula) : formula_(&formula) {}

  /// Demands of the step before that it leave dz below 2^limit.
  void bound_last_step(double limit);
  void add(const TreeStep& step);
  /// No more steps will come.
  void finish();

  /// The steps that are in leaves so far.
  [[nodiscard]] std::int32_t length() const { return leaves_.empty() ? 0 : leaves_.back().end; }
  /// Over the fewest leaves that hold so many steps, or else over all. The root comes last. Limits
  /// are lowered by `margin`.
  [[nodiscard]] std::vector<GeneralNode> build(std::int64_t steps, double margin) const;
  /// Moves its first leaves to `blocks`, joined into leaves of up to about `longest` steps that end
  /// at dips, and returns the steps at which those end. Unless it `is_finished`, it keeps enough
  /// leaves that later steps could not have changed a cut. Its steps then count from the last cut.
  /// Each block takes `stride` places in the other tree.
  std::vector<std::int32_t> cut_blocks(GeneralTreeBuilder& blocks, std::int32_t longest,
                                       std::int32_t stride, bool is_finished);
  [[nodiscard]] std::size_t bytes() const;
  void transfer(Archive& archive);

 private:
  /// The first step of a node, and the others.
  struct Runs {
    LinearRun first, rest;

    void transfer(Archive& archive) { archive(first, rest); }
  };

  void cut_leaf(std::size_t steps);
  [[nodiscard]] LinearRun join(std::span<const TreeStep> steps) const;
  [[nodiscard]] std::size_t choose_split(std::size_t begin, std::size_t end, int depth) const;
  std::int32_t join_leaves(std::vector<GeneralNode>& nodes, std::size_t begin, std::size_t end,
                           int depth, Runs& runs) const;
  void set_run(GeneralNode& node, const LinearRun& run) const;

  const DeepFormula* formula_;
  std::vector<TreeStep> pending_;
  std::vector<GeneralNode> leaves_;
  std::vector<Runs> leaf_runs_;
  std::vector<double> heights_;  ///< of each leaf's first step
};

}  // namespace esc
