// A point that skips is very near the reference, so it can converge only where the reference's own
// steps are short and shrinking. Short steps alone say nothing: at the centre of a spiral, an orbit
// lands beside a repelling fixed point, and takes steps far too short for the rows' doubles to
// show. Such an orbit moves again later, unless it is on the very point; the tree's last leaf then
// tells.
#include "deep/general/convergence.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

namespace esc {

Convergence convergence_along(const GeneralOrbit& orbit, double tolerance) {
  const GeneralOrbitView view = orbit.view();
  const auto step_at = [&](int row) {
    row = std::max(row, 0);
    return static_cast<double>(view.steps != nullptr ? view.steps[row] : row);
  };
  const auto z_at = [&](int row) {
    const double* slots = view.rows + std::ptrdiff_t{row} * orbit.table->row_size + kRowSlots;
    return std::complex(slots[0], slots[1]);
  };
  // These rows' steps fill a point's memory. In a long orbit, they reach back to the last joint.
  constexpr int kLead = 4;
  const double reach = 2 * tolerance + 0x1p-12;
  int first_shrinking = -1;
  int last_moving = 0;
  double before = HUGE_VAL;
  for (int row = 1; row <= view.last; ++row) {
    if (step_at(row) != step_at(row - 1) + 1) continue;
    const double step = std::norm(z_at(row) - z_at(row - 1));
    const bool is_still = step <= kLargestStillStep * std::norm(z_at(row));
    if (!is_still) last_moving = row;
    if (first_shrinking < 0 && !is_still && step <= before && before < reach * reach)
      first_shrinking = row;
    before = step;
  }
  const auto last_leaf_contracts = [&] {
    const GeneralNode* node = view.nodes + view.root;
    while (node->left >= 0) node = view.nodes + node->right;
    return node->a[0][0].exponent <= 0;
  };
  const bool comes_to_rest = last_moving < view.last &&
                             (orbit.ending == Ending::attracted || orbit.ending == Ending::closed ||
                              (orbit.ending >= Ending::limit && last_leaf_contracts()));
  Convergence result{HUGE_VAL, HUGE_VAL};
  if (comes_to_rest) result = {step_at(last_moving - kLead), step_at(last_moving)};
  if (first_shrinking >= 0)
    result.skips_until = std::min(result.skips_until, step_at(first_shrinking - kLead));
  return result;
}

}  // namespace esc
