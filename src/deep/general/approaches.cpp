#include "deep/general/approaches.hpp"

#include <algorithm>
#include <cmath>

#include "kernel/legs.hpp"

namespace esc {

std::vector<double> nearest_approaches(const GeneralOrbit& orbit, bool is_checked) {
  const GeneralOrbitView view = orbit.view();
  const auto size_of = [](WideReal x, WideReal y) {
    return std::max(std::logb(x.mantissa) + x.exponent, std::logb(y.mantissa) + y.exponent);
  };
  const auto at_row = [&](int k) {
    const double* row = view.rows + std::ptrdiff_t{k} * orbit.table->row_size;
    const RowDetails* details = row[kRowDetails] < 0
                                    ? nullptr
                                    : view.details + static_cast<std::ptrdiff_t>(row[kRowDetails]);
    if (is_checked) {
      if (details == nullptr || details->critical_orbit < 0) return kLargestAnchoredExponent;
      return std::min(size_of(details->offset_x, details->offset_y), kLargestAnchoredExponent);
    }
    if (details == nullptr) return size_of({row[kRowSlots], 0}, {row[kRowSlots + 1], 0});
    return size_of(view.wide_slots[details->first_slot], view.wide_slots[details->first_slot + 1]);
  };
  // A leaf of one step has no row between its ends.
  std::vector<double> nearest(orbit.nodes.size(), HUGE_VAL);
  const auto visit = [&](const auto& self, int index) -> double {
    const GeneralNode& node = view.nodes[index];
    double& least = nearest[index];
    if (node.left >= 0) {
      const int joint = view.nodes[node.right].begin;
      return least = std::min({self(self, node.left), at_row(joint), self(self, node.right)});
    }
    for (int k = node.begin + 1; k < node.end; ++k) least = std::min(least, at_row(k));
    return least;
  };
  if (view.root >= 0) visit(visit, view.root);
  return nearest;
}

}  // namespace esc
