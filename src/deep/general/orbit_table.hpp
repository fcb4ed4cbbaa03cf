// The rows of a reference orbit of any formula, as the kernel reads them.
#pragma once

#include <cstdint>
#include <vector>

#include "base/archive.hpp"
#include "kernel/general_job.hpp"

namespace esc {

struct OrbitTable {
  [[nodiscard]] std::int32_t last() const {
    return static_cast<std::int32_t>(std::ssize(rows) / row_size) - 1;
  }
  [[nodiscard]] std::size_t bytes() const {
    return rows.size() * sizeof(double) + details.size() * sizeof(RowDetails) +
           wide_slots.size() * sizeof(WideReal);
  }

  /// Adds the other's rows from `begin` to `end`, both included.
  void append(const OrbitTable& other, std::int64_t begin, std::int64_t end) {
    for (std::int64_t k = begin; k <= end; ++k) {
      const double* row = &other.rows[k * row_size];
      rows.insert(rows.end(), row, row + row_size);
      if (row[kRowDetails] < 0) continue;
      rows[rows.size() - row_size + kRowDetails] = static_cast<double>(details.size());
      const auto index = static_cast<std::size_t>(row[kRowDetails]);
      const std::int64_t stop = index + 1 < other.details.size()
                                    ? other.details[index + 1].first_slot
                                    : std::ssize(other.wide_slots);
      details.push_back(other.details[index]);
      details.back().first_slot = std::ssize(wide_slots);
      wide_slots.insert(wide_slots.end(),
                        other.wide_slots.begin() + other.details[index].first_slot,
                        other.wide_slots.begin() + stop);
    }
  }

  void transfer(Archive& archive) {
    archive(rows, wide_slots);
    archive.each(details, [&](RowDetails& row) {
      archive(row.first_slot, row.offset_x, row.offset_y, row.excess, row.curvature,
              row.critical_orbit, row.is_careful, row.grazes);
    });
  }

  int row_size;
  std::vector<double> rows{};
  std::vector<RowDetails> details{};
  std::vector<WideReal> wide_slots{};
};

}  // namespace esc
