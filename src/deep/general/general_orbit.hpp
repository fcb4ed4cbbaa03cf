// A reference orbit of any formula, as the kernel reads it.
#pragma once

#include <vector>

#include "deep/reference_orbit.hpp"
#include "kernel/general_job.hpp"

namespace esc {

struct GeneralOrbit {
  [[nodiscard]] GeneralOrbitView view() const {
    return {rows.data(),    last,
            details.data(), wide_slots.data(),
            nodes.data(),   static_cast<std::int32_t>(nodes.size()) - 1,
            phase,          has_start,
            basin,          dc_basin};
  }

  std::vector<double> rows;
  std::int32_t last = -1;
  std::vector<RowDetails> details;
  std::vector<WideReal> wide_slots;
  std::vector<GeneralNode> nodes;
  std::int32_t phase = 0;
  bool has_start = false;
  double basin = kLogOfZero, dc_basin = kLogOfZero;
  ReferenceOrbit::Ending ending = ReferenceOrbit::Ending::limit;
  double least_spacing = 0;  ///< log2, over the whole orbit
};

}  // namespace esc
