// The one orbit of a deep view that is computed in full precision.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "deep/wide_matrix.hpp"

namespace esc {

/// With its skip tree, an orbit of this length takes about 7 GB.
constexpr std::int64_t kLongestReference = 250'000'000;

struct ReferenceOrbit {
  enum class Ending {
    escaped,
    closed,     ///< it came back to 0, as nearly as the samples can tell
    attracted,  ///< it settled on a cycle
    dispersed,  ///< the samples are so far apart that none can still be following it
    limit,      ///< it could go on
    stalled,    ///< it could go on, but it has long stopped pulling the samples apart
  };

  [[nodiscard]] const FinePoint* fine_point(std::int32_t index) const {
    const auto found = std::ranges::lower_bound(fine, index, {}, &FinePoint::index);
    return found != fine.end() && found->index == index ? &*found : nullptr;
  }

  [[nodiscard]] WidePoint at(std::int32_t index) const {
    const OrbitPoint point = points[index];
    const FinePoint* more = point.x == 0 || point.y == 0 ? fine_point(index) : nullptr;
    if (more == nullptr) return {point.x, point.y};
    const auto part = [](WideReal value) {
      return FloatExp(value.mantissa, static_cast<std::int64_t>(value.exponent));
    };
    return {part(more->x), part(more->y)};
  }
  [[nodiscard]] std::int32_t last() const { return static_cast<std::int32_t>(points.size()) - 1; }

  [[nodiscard]] bool is_cut_short() const { return ending >= Ending::limit; }

  WidePoint c;
  std::vector<OrbitPoint> points;
  std::vector<FinePoint> fine;
  Ending ending = Ending::limit;
  double least_spacing = 0;  ///< over the whole orbit
  double basin = 0;          ///< as in ReferenceView
};

}  // namespace esc
