// The memory that kernels work in, which holds nothing of use once a call has ended.
#pragma once

#include "base/cpu.hpp"
#include "sample/escape_buffer.hpp"

namespace esc {

static_assert((kScratchSize + 22 * kScratchStride) * sizeof(double) <= kScratchBytesPerThread);

struct KernelScratch {
  /// A kernel never waits for another task, so a thread needs only one.
  static KernelScratch& of_this_thread() {
    thread_local KernelScratch scratch;
    return scratch;
  }

  /// Where a kernel writes: into `buffer`, or here for what is needed only to smooth the counts.
  [[nodiscard]] KernelOutput output_to(EscapeBuffer& buffer) {
    const auto or_spare = [](AlignedArray<float>& channel, AlignedArray<float>& spare) {
      return channel.data() != nullptr ? channel.data() : spare.data();
    };
    return {buffer.count.data(),
            norm.data(),
            norm_before.data(),
            buffer.slope_x.data(),
            buffer.slope_y.data(),
            buffer.statistic.data(),
            buffer.statistic_before.data(),
            z_x.data(),
            z_y.data(),
            derivatives.data(),
            or_spare(buffer.period, period),
            or_spare(buffer.attractor_x, attractor),
            or_spare(buffer.attractor_y, attractor)};
  }

  AlignedArray<double> norm, norm_before, z_x, z_y;
  AlignedArray<float> period, attractor;  ///< for a buffer that lacks these channels
  AlignedArray<double> derivatives{6 * kScratchStride};
  AlignedArray<double> columns{kScratchSize};
};

}  // namespace esc
