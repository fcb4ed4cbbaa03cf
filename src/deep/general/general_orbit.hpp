// A reference orbit of any formula, as the kernel reads it.
#pragma once

#include <memory>
#include <vector>

#include "deep/orbit_endings.hpp"
#include "kernel/general_job.hpp"

namespace esc {

struct OrbitTable {
  [[nodiscard]] std::size_t bytes() const {
    return rows.size() * sizeof(double) + details.size() * sizeof(RowDetails) +
           wide_slots.size() * sizeof(WideReal);
  }

  void transfer(Archive& archive) {
    archive(rows, wide_slots);
    archive.each(details, [&](RowDetails& row) {
      archive(row.first_slot, row.offset_x, row.offset_y, row.excess, row.curvature,
              row.critical_orbit, row.is_careful, row.grazes);
    });
  }

  std::vector<double> rows;
  std::vector<RowDetails> details;
  std::vector<WideReal> wide_slots;
};

struct GeneralOrbit {
  [[nodiscard]] GeneralOrbitView view() const {
    return {table->rows.data(),
            last,
            table->details.data(),
            table->wide_slots.data(),
            nodes.data(),
            static_cast<std::int32_t>(nodes.size()) - 1,
            phase,
            has_start,
            basin,
            dc_basin};
  }

  std::shared_ptr<const OrbitTable> table;  ///< it may go on beyond `last`
  std::int32_t last = 0;
  std::vector<GeneralNode> nodes;
  std::int32_t phase = 0;
  bool has_start = false;
  double basin = kLogOfZero, dc_basin = kLogOfZero;
  Ending ending = Ending::limit;
};

}  // namespace esc
