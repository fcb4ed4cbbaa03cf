// Escape data: all that the colourings need to know of a point's orbit. A tile, a block of a film's
// map and the explorer's whole view each keep theirs in one of these.
#pragma once

#include <cstddef>

#include "formula/tracking.hpp"
#include "sample/aligned_array.hpp"

namespace esc {

/// One array, a channel, for each kind of value.
struct EscapeBuffer {
  /// For one call of a kernel, with every channel.
  EscapeBuffer() : EscapeBuffer(kMaxPoints, {true, Statistic::stripe, true}) {}
  /// With only the channels that `tracking` fills.
  EscapeBuffer(std::size_t capacity, Tracking tracking)
      : count(capacity),
        fraction(capacity),
        slope_x(tracking.derivative ? capacity : 0),
        slope_y(tracking.derivative ? capacity : 0),
        statistic(tracking.statistic != Statistic::none ? capacity : 0),
        statistic_before(tracking.statistic != Statistic::none ? capacity : 0),
        period(tracking.attractor ? capacity : 0),
        attractor_x(tracking.attractor ? capacity : 0),
        attractor_y(tracking.attractor ? capacity : 0) {}

  int size = 0;
  AlignedArray<double> count;    ///< negative inside the set, where the rest is meaningless
  AlignedArray<float> fraction;  ///< count + fraction is the smooth count
  AlignedArray<float> slope_x, slope_y, statistic, statistic_before;  ///< see KernelOutput
  /// Of the cycle that the orbit settles on, or 0 if none is known.
  AlignedArray<float> period;
  /// With a period: the point reached by an orbit that converged, and so has a count; or else the
  /// cycle's multiplier.
  AlignedArray<float> attractor_x, attractor_y;
};

/// Calls `visit` for each channel that `tracking` fills, with that channel's values in each buffer.
template <class Visit, class... Buffers>
void for_each_channel(Tracking tracking, Visit visit, Buffers&... buffers) {
  visit(buffers.count.data()...);
  visit(buffers.fraction.data()...);
  if (tracking.derivative) {
    visit(buffers.slope_x.data()...);
    visit(buffers.slope_y.data()...);
  }
  if (tracking.statistic != Statistic::none) {
    visit(buffers.statistic.data()...);
    visit(buffers.statistic_before.data()...);
  }
  if (tracking.attractor) {
    visit(buffers.period.data()...);
    visit(buffers.attractor_x.data()...);
    visit(buffers.attractor_y.data()...);
  }
}

}  // namespace esc
