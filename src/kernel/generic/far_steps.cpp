// The last steps of an orbit, at a power or a bailout so large that they would overflow. The
// kernels stop at a radius whose power just fits. Beyond it c is lost in the rounding of z^power,
// so a step only multiplies ln |z| and the angle by the power, and leaves the distance estimate as
// it is. An orbit therefore needs k more steps if |z| is at most bailout^(1 / power^(k-1)).
#include "kernel/generic/entry_points.hpp"
#include "kernel/generic/float_functions.hpp"
#include "kernel/generic/polynomial_step.hpp"
#include "kernel/generic/tracking.hpp"

namespace esc::ESCAPADE_ISA {
namespace {

/// Calls `visit` with the norm up to which an orbit needs another step, then two more, and so on.
template <class Visit>
ESCAPADE_INLINE void for_each_threshold(const FarStepsJob& job, Visit visit) {
  double radius = job.bailout;
  while (radius > job.reached_radius) {
    visit(radius * radius);
    radius = __builtin_pow(radius, 1.0 / job.power);
  }
}

ESCAPADE_INLINE Complexes unit_step(const FarStepsJob& job, Complexes unit) {
  if (job.family == Family::burning_ship) unit = fold(unit);
  if (job.family == Family::tricorn) unit = conj(unit);
  Complexes result[1];
  raise(result, {unit}, static_cast<unsigned>(job.power), 0);
  return result[0];
}

/// Takes the orbits with a norm up to `threshold` one step on. Only z's direction is kept.
void step_statistics(const FarStepsJob& job, double threshold) {
  const KernelOutput& data = job.data;
  for (int at = 0; at < job.size; at += kWidth) {
    const Complexes z{load(data.z_x + at), load(data.z_y + at)};
    const Complexes next = unit_step(job, z * (Doubles(1.0) / sqrt(norm(z))));
    store_at(data.z_x + at, next.x);
    store_at(data.z_y + at, next.y);
    const Complexes old{load_floats(data.statistic + at), load_floats(data.statistic_before + at)};
    const Complexes updated = update_statistic(job.statistic, old, next * Doubles(kLargestModulus));
    const auto moves = load(data.norm + at) <= Doubles(threshold);
    store_floats(data.statistic + at, select(moves, updated.x, old.x));
    store_floats(data.statistic_before + at, select(moves, updated.y, old.y));
  }
}

}  // namespace

void far_steps(const FarStepsJob& job) {
  const double* __restrict norm = job.data.norm;
  double* __restrict count = job.data.count;
  float* __restrict fraction = job.fraction;
  const int size = job.size;
  const float goal = log2(2 * log2(job.bailout));
  const float factor = 1 / log2(static_cast<double>(job.power));
  // Until the last loop, `fraction` holds how many steps z is beyond the bailout.
  for (int k = 0; k < size; ++k) fraction[k] = log2(norm[k]);
  for (int k = 0; k < size; ++k) fraction[k] = (log2(fraction[k]) - goal) * factor;
  for_each_threshold(job, [&](double threshold) {
    if (job.statistic != Statistic::none) step_statistics(job, threshold);
    for (int k = 0; k < size; ++k) {
      const double step = ((count[k] >= 0) & (norm[k] <= threshold)) ? 1 : 0;
      count[k] += step;
      fraction[k] += static_cast<float>(step);
    }
  });
  const auto limit = static_cast<double>(job.max_iter);
  for (int k = 0; k < size; ++k) count[k] = count[k] > limit ? kUnresolved : count[k];
  for (int k = 0; k < size; ++k) fraction[k] = -clamp(fraction[k], 0, 2);
}

}  // namespace esc::ESCAPADE_ISA
