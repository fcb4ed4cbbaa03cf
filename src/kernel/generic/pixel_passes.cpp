// The passes before and after the iteration that touch every pixel of a poster. They are
// branch-free loops, which the compiler vectorises for each instruction set. Each loop is short,
// since the CPU can overlap only a few rounds of a long chain of dependent operations.
#include "kernel/generic/entry_points.hpp"
#include "kernel/generic/float_functions.hpp"

namespace esc::ESCAPADE_ISA {
namespace {

/// Grows like log log of a large norm, and stays finite for a small one.
[[gnu::always_inline]] inline float height(double norm) { return log2(1 + log2(1 + norm)); }

}  // namespace

void lay_row(const RowJob& job) {
  const RowJob row = job;
  for (int k = 0; k < row.size; ++k) row.x[k] = row.x_step * row.u[k] + row.x_base;
  for (int k = 0; k < row.size; ++k) row.y[k] = row.y_step * row.u[k] + row.y_base;
}

void smooth(const SmoothingJob& job) {
  const double* __restrict norm = job.norm;
  const double* __restrict before = job.norm_before;
  float* __restrict fraction = job.fraction;
  const int size = job.size;
  if (job.degree != 0) {
    const float threshold = log2(log2(job.bailout_norm));
    const float factor = 1 / log2(job.degree);
    for (int k = 0; k < size; ++k) fraction[k] = log2(norm[k]);
    if (before != nullptr) {
      const auto degree = static_cast<float>(job.degree);
      // A modulus can overflow while its parts still fit, so the earlier root norm may be infinite.
      constexpr float kLargestRoot = 512;
      for (int k = 0; k < size; ++k) {
        const float earlier = log2(before[k]);
        fraction[k] = pick(fraction[k] < 1000, fraction[k],
                           degree * pick(earlier < kLargestRoot, earlier, kLargestRoot));
      }
    }
    // With a small bailout, adding c can carry z further than a whole step.
    for (int k = 0; k < size; ++k)
      fraction[k] = -clamp((log2(fraction[k]) - threshold) * factor, 0, 2);
    return;
  }
  const float threshold = height(job.bailout_norm);
  for (int k = 0; k < size; ++k) {
    const float reached = height(norm[k]);
    fraction[k] = -clamp((reached - threshold) / (reached - height(before[k])), 0, 1);
  }
}

}  // namespace esc::ESCAPADE_ISA
