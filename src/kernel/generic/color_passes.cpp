// The arithmetic of the colourings. As in pixel_passes.cpp, these are short loops with no branches,
// which the compiler vectorises.
#include "kernel/color_jobs.hpp"
#include "kernel/generic/entry_points.hpp"
#include "kernel/generic/float_functions.hpp"

namespace esc::ESCAPADE_ISA {
namespace {

[[gnu::always_inline]] inline float length(float x, float y) {
  return __builtin_sqrtf(x * x + y * y) + 1e-18F;
}

/// Blends the last two values, so that no edge shows where the count changes.
void blend_statistics(const TrackedSamples& samples, float* __restrict blend) {
  for (int k = 0; k < samples.size; ++k) {
    const float weight = clamp(1 + samples.fraction[k], 0, 1);
    const float value = weight * samples.statistic[k] + (1 - weight) * samples.statistic_before[k];
    blend[k] = pick(__builtin_fabsf(value) <= __FLT_MAX__, value, 0);
  }
}

}  // namespace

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

void place_tracked(const TrackedPlacingJob& job) {
  const TrackedPlacingJob settings = job;
  const TrackedSamples& samples = settings.samples;
  float* __restrict entry = job.entry;
  // Until the last loop, `entry` is in turns of the palette.
  if (settings.statistic == Statistic::none) {
    // A glow that halves with each doubling of the distance.
    for (int k = 0; k < samples.size; ++k)
      entry[k] = 1 + settings.distance_scale / length(samples.slope_x[k], samples.slope_y[k]);
    for (int k = 0; k < samples.size; ++k)
      entry[k] = clamp(0.66F - 0.058F * log2(entry[k]), 0.07F, 1);
  } else {
    blend_statistics(samples, entry);
    const bool is_stripe = settings.statistic == Statistic::stripe;
    for (int k = 0; is_stripe && k < samples.size; ++k) entry[k] = 0.42F + 0.8F * entry[k];
    for (int k = 0; !is_stripe && k < samples.size; ++k)
      entry[k] = 0.7F - 0.62F * __builtin_sqrtf(__builtin_sqrtf(__builtin_fabsf(entry[k])));
  }
  for (int k = 0; k < samples.size; ++k) {
    const double position = entry[k] * settings.density + settings.offset;
    const auto part = static_cast<float>(position - __builtin_floor(position));
    entry[k] = pick(static_cast<float>(samples.count[k]) < 0, kInsideEntry,
                    clamp(part, 0, 1) * kPaletteSize);
  }
}

void shade(const ShadingJob& job) {
  const ShadingJob settings = job;
  const TrackedSamples& samples = settings.samples;
  float* __restrict gain = job.gain;
  float* __restrict gleam = job.gleam;
  float* __restrict clearness = job.clearness;
  const float strength = settings.strength;
  for (int k = 0; k < samples.size; ++k)
    clearness[k] = length(samples.slope_x[k], samples.slope_y[k]);
  for (int k = 0; k < samples.size; ++k) {
    // The set is the high ground, so a slope faces the way that |z| grows.
    const float facing =
        (samples.slope_x[k] * settings.light_x + samples.slope_y[k] * settings.light_y) /
        clearness[k];
    gain[k] = 0.5F + 0.5F * facing;
  }
  for (int k = 0; k < samples.size; ++k) {
    const float lit = gain[k];
    const float narrow = lit * lit * lit * lit;
    const bool outside = static_cast<float>(samples.count[k]) >= 0;
    gain[k] = pick(outside, 1 + strength * (1.45F * lit * (0.35F + 0.65F * lit) - 0.9F), 1);
    gleam[k] = pick(outside, strength * 0.05F * narrow * narrow, 0);
  }
  for (int k = 0; settings.has_filaments && k < samples.size; ++k) {
    const float clear = clamp(2.5F / clearness[k], 0, 1);
    clearness[k] = clear * clear;
  }
}

}  // namespace esc::ESCAPADE_ISA
