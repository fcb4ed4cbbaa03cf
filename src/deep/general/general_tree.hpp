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
};

class GeneralTreeBuilder {
 public:
  explicit GeneralTreeBuilder(const DeepFormula& formula) : formula_(formula) {}

  /// Demands of the step before that it leave dz below 2^limit.
  void bound_last_step(double limit);
  void add(const TreeStep& step);
  /// With the root last; empty if there were no steps.
  std::vector<GeneralNode> build() &&;

 private:
  /// The first step of a node, and the others.
  struct Runs {
    LinearRun first, rest;
  };

  void cut_leaf(std::size_t steps);
  [[nodiscard]] LinearRun join(std::span<const TreeStep> steps) const;
  [[nodiscard]] std::size_t choose_split(std::size_t begin, std::size_t end, int depth) const;
  std::int32_t join_leaves(std::size_t begin, std::size_t end, int depth, Runs& runs);
  void set_run(GeneralNode& node, const LinearRun& run) const;

  const DeepFormula& formula_;
  std::vector<TreeStep> pending_;
  std::vector<GeneralNode> nodes_;  ///< the leaves come first
  std::vector<Runs> leaf_runs_;
  std::vector<double> heights_;  ///< of each leaf's first step
};

}  // namespace esc
