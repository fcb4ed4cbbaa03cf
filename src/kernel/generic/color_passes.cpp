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

/// From 0 at x = 0 to 1 at x = 1, and level at both ends.
[[gnu::always_inline]] inline float smoothstep(float x) {
  const float t = clamp(x, 0, 1);
  return t * t * (3 - 2 * t);
}

/// From turns of the palette, before the density and the offset, to places in its table.
void wrap_turns(const double* count, int size, double density, double offset,
                float* __restrict entry) {
  for (int k = 0; k < size; ++k) {
    const double position = entry[k] * density + offset;
    const auto part = static_cast<float>(position - __builtin_floor(position));
    entry[k] =
        pick(static_cast<float>(count[k]) < 0, kInsideEntry, clamp(part, 0, 1) * kPaletteSize);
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
  wrap_turns(samples.count, samples.size, settings.density, settings.offset, entry);
}

void place_fitted(const FittedPlacingJob& job) {
  const FittedPlacingJob settings = job;
  float* __restrict entry = job.entry;
  float* __restrict rate = job.rate;
  float above[kLongestColorRun];
  int piece[kLongestColorRun];
  for (int k = 0; k < settings.size; ++k) {
    above[k] =
        clamp(static_cast<float>(settings.count[k] - settings.first_count + settings.fraction[k]),
              0, 1e18F);
    piece[k] = 0;
  }
  // A curve has few pieces, and comparing with each is faster than a search with branches.
  for (int next = 1; next < settings.piece_count; ++next) {
    const float begin = settings.pieces[next].begin;
    for (int k = 0; k < settings.size; ++k) piece[k] += above[k] >= begin ? 1 : 0;
  }
  for (int k = 0; k < settings.size; ++k) {
    const CurvePiece& in = settings.pieces[piece[k]];
    const float u = clamp((above[k] - in.begin) * in.per_count, 0, 1);
    entry[k] = fused(fused(fused(in.terms[3], u, in.terms[2]), u, in.terms[1]), u, in.terms[0]);
    rate[k] = fused(fused(3 * in.terms[3], u, 2 * in.terms[2]), u, in.terms[1]) * in.per_count;
  }
  wrap_turns(settings.count, settings.size, settings.density, settings.offset, entry);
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

void find_detail(const DetailJob& job) {
  const DetailJob settings = job;
  const TrackedSamples& samples = settings.samples;
  float* __restrict gain = job.gain;
  float* __restrict ink = job.ink;
  float* __restrict blur = job.blur;
  float slope[kLongestColorRun];
  for (int k = 0; k < samples.size; ++k) slope[k] = length(samples.slope_x[k], samples.slope_y[k]);
  for (int k = 0; k < samples.size; ++k) {
    // Within an eighth of a pixel from the set, which way a slope faces is noise.
    const float facing =
        samples.slope_x[k] * settings.light_x + samples.slope_y[k] * settings.light_y;
    const float steep = clamp(slope[k], 0, 1e10F);
    const float tilt = facing / ((slope[k] + settings.level_slope) * fused(steep, steep / 64, 1));
    const float lit = fused(0.6F * settings.relief, tilt, 1);
    gain[k] = lit * lit;
  }
  const float per_doubling = 0.5F / settings.line_softness;
  for (int k = 0; k < samples.size; ++k)
    ink[k] = fused(log2(slope[k]) - settings.line_middle, per_doubling, 0.5F);
  for (int k = 0; settings.glow > 0 && k < samples.size; ++k) {
    const float kept = 1 - settings.glow * (1 - smoothstep(0.5F * ink[k] + 0.52F));
    gain[k] *= kept * kept * kept * kept;
  }
  for (int k = 0; k < samples.size; ++k) {
    const bool outside = static_cast<float>(samples.count[k]) >= 0;
    gain[k] = pick(outside, gain[k], 1);
    ink[k] = pick(outside, settings.outline * smoothstep(ink[k]), 0);
  }
  for (int k = 0; settings.calm > 0 && k < samples.size; ++k) {
    // A slope holds only as far as the set is away. Beyond that, the count changes by some steps
    // for each doubling of the distance. Few samples lie more than eight doublings nearer.
    const float steps = settings.steps_per_doubling *
                        log2(clamp(1 + slope[k] / settings.steps_per_doubling, 1, 256));
    const float turns = steps * settings.rate[k] * settings.rate_scale;
    blur[k] = pick(static_cast<float>(samples.count[k]) >= 0,
                   settings.calm * smoothstep(1.6F * turns - 0.2F), 0);
  }
}

}  // namespace esc::ESCAPADE_ISA
