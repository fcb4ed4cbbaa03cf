// A reference orbit of any formula, as the kernel takes it.
#pragma once

#include <memory>
#include <vector>

#include "deep/general/orbit_table.hpp"
#include "deep/orbit_endings.hpp"

namespace esc {

class BlockOpener;

/// Or one block of a long orbit.
struct GeneralOrbit {
  [[nodiscard]] GeneralOrbitView view() const;
  [[nodiscard]] std::size_t bytes() const {
    return table->bytes() + nodes.size() * sizeof(GeneralNode);
  }

  std::shared_ptr<const OrbitTable> table;  ///< it may go on beyond the last node
  std::vector<GeneralNode> nodes;
  std::int32_t phase = 0;
  bool has_start = false;
  double basin = kLogOfZero, dc_basin = kLogOfZero;
  std::int64_t length = 0;  ///< in steps
  Ending ending = Ending::limit;
  std::shared_ptr<const BlockOpener>
      blocks{};  ///< of a long orbit, whose table has only its joints
};

}  // namespace esc
