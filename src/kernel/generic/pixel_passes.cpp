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
      for (int k = 0; k < size; ++k)
        fraction[k] = pick(fraction[k] < 1000, fraction[k], degree * log2(before[k]));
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

bool place(const PlacingJob& job) {
  const double* __restrict count = job.count;
  const float* __restrict fraction = job.fraction;
  float* __restrict entry = job.entry;
  const PlacingJob settings = job;
  constexpr auto kLarge = static_cast<float>(kLargeCount);
  constexpr float kInside = 0x1p-24F;  // below any smooth count
  int large = 0;
  for (int k = 0; k < settings.size; ++k) {
    const auto whole = static_cast<float>(count[k]);
    large |= whole >= kLarge ? 1 : 0;
    const float n = clamp(whole + fraction[k], 16 * kInside, kLarge);
    entry[k] = pick(whole < 0, kInside, n);
  }
  for (int k = 0; k < settings.size; ++k) entry[k] = log2(entry[k]);
  // In 256ths of an entry, whole turns fall off the top of an integer.
  constexpr int kTurn = 256 * kPaletteSize;
  const float scale = settings.scale * kTurn;
  const float offset = settings.offset * kTurn;
  for (int k = 0; k < settings.size; ++k) {
    const auto position =
        static_cast<int>(fused(exp2(entry[k] * settings.exponent), scale, offset));
    entry[k] = pick(entry[k] < -22, kInsideEntry, static_cast<float>(position & (kTurn - 1)) / 256);
  }
  return large != 0;
}

}  // namespace esc::ESCAPADE_ISA
