// Turns the derivatives that the kernels leave into slopes. The gradient of ln ln |z| along an axis
// is z·z' / (|z|²·ln |z|), with the dot product of z and its derivative z' along that axis.
#include "kernel/generic/entry_points.hpp"
#include "kernel/generic/float_functions.hpp"
#include "kernel/generic/functions.hpp"
#include "kernel/generic/wide.hpp"

namespace esc::ESCAPADE_ISA {
namespace {

/// Points at a time, so that the two loops meet in the L1 cache.
constexpr int kRun = 256;

/// Each z is 2^exponent times a number near 1, which has this norm.
struct Sizes {
  float exponent[kRun], norm[kRun];
};

/// The part that needs the range of doubles: z·z' / 4^exponent.
void take_dot_products(const SlopeJob& job, int first, int size, Sizes& sizes) {
  const KernelOutput data = job.data;
  for (int k = 0; k < size; k += kWidth) {
    const auto get = [&](int column) {
      const double* x = data.derivatives + column * kScratchStride + first + k;
      return Complexes{load(x), load(x + kScratchStride)};
    };
    Doubles exponent = unit_exponent(get(0));
    const Doubles scale = power_of_two(negate(exponent));
    const Complexes unit = get(0) * scale;
    const auto dot = [&](Complexes along) {
      return mul_add(unit.x, along.x, unit.y * along.y) * scale;
    };
    const Complexes along_x = get(2);
    Complexes slope{dot(along_x),
                    dot(job.axes == 2 ? get(4) : Complexes{negate(along_x.y), along_x.x})};
    if (job.stretch[0] != 1 || job.stretch[1] != 0) {
      slope = {slope.x * Doubles(job.stretch[0]) + slope.y * Doubles(job.stretch[2]),
               slope.x * Doubles(job.stretch[1]) + slope.y * Doubles(job.stretch[3])};
    }
    const Doubles steepest(1e30);
    Doubles unit_norm = norm(unit);
    // A z of 0 was the last before a pole.
    const Doubles length =
        select(Doubles(0.0) < unit_norm, abs(slope.x) + abs(slope.y), Doubles(kInfinity));
    if (bits(length <= steepest) != kAllLanes<Doubles>) {
      // Keep the direction of a slope too steep for a float; one that overflowed is just steep.
      const auto finite = length < Doubles(kInfinity);
      slope = slope * lesser(steepest / length, Doubles(1.0));
      slope = select(finite, slope, Complexes{steepest, Doubles(0.0)});
      exponent = select(finite, exponent, Doubles(0.0));
      unit_norm = select(finite, unit_norm, Doubles(1.0));
    }
    store_floats(data.slope_x + first + k, slope.x);
    store_floats(data.slope_y + first + k, slope.y);
    store_floats(sizes.exponent + k, exponent);
    store_floats(sizes.norm + k, unit_norm);
  }
}

}  // namespace

void find_slopes(const SlopeJob& job) {
  constexpr float kSteepest = 1e15F;
  const auto unit_bits = static_cast<float>(exponent_of(job.unit));
  for (int first = 0; first < job.size; first += kRun) {
    const int size = job.size - first < kRun ? job.size - first : kRun;
    Sizes sizes;
    take_dot_products(job, first, size, sizes);
    float* __restrict x = job.data.slope_x + first;
    float* __restrict y = job.data.slope_y + first;
    float divisor[kRun];
    for (int k = 0; k < size; ++k) {
      const float size_bits = sizes.exponent[k] - unit_bits + 0.5F * log2(sizes.norm[k]);
      divisor[k] = sizes.norm[k] * clamp(size_bits * static_cast<float>(kLn2), 0.1F, 1e4F);
    }
    for (int k = 0; k < size; ++k) {
      const float least = (__builtin_fabsf(x[k]) + __builtin_fabsf(y[k])) * (1 / kSteepest);
      const float factor = 1 / clamp(divisor[k], least + 1e-30F, __FLT_MAX__);
      x[k] *= factor;
      y[k] *= factor;
    }
  }
}

}  // namespace esc::ESCAPADE_ISA
