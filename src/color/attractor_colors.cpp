// Attractors are told apart by *tints*: the palette's vivid colours, set out evenly on a ring. The
// palette itself would not do, since much of it is nearly black or white.
//
// An orbit that converged keeps the brightness that the colouring gave it, and takes the tint of
// the point that it reached. So each basin has a hue of its own, under any colouring and at any
// depth.
#include "color/attractor_colors.hpp"

#include <algorithm>
#include <cmath>

#include "color/oklab.hpp"
#include "color/palette.hpp"
#include "sample/plan.hpp"

namespace esc {
namespace {

constexpr int kTints = 256;
constexpr Light kWhite{1, 1, 1, 0};

float luminance(Light light) {
  return 0.2126F * light[0] + 0.7152F * light[1] + 0.0722F * light[2];
}

std::vector<Light> tints_of(const Palette& palette) {
  const std::vector<LinearRgb> colors = gradient_table(palette, kTints);
  std::vector<double> sums{0};
  for (const LinearRgb& color : colors) {
    const auto [lightness, a, b] = linear_to_oklab({color.r, color.g, color.b});
    const double off_middle = (lightness - 0.65) / 0.2;
    // The small terms give a grey or a black palette tints too.
    sums.push_back(sums.back() + (std::hypot(a, b) + 0.002) * std::exp(-off_middle * off_middle));
  }
  std::vector<Light> picked;
  for (int k = 0; k < kTints; ++k) {
    const auto above = std::ranges::upper_bound(sums, sums.back() * (k + 0.5) / kTints);
    const LinearRgb& color = colors[above - sums.begin() - 1];
    picked.push_back(Light{color.r, color.g, color.b, 0});
  }
  // Blurred, since the ring jumps over the colours that were left out.
  constexpr int kBlur = 22;
  std::vector<Light> tints(kTints + 1);
  for (int k = 0; k <= kTints; ++k) {
    for (int d = 1 - kBlur; d < kBlur; ++d) {
      const float weight = static_cast<float>(kBlur - std::abs(d)) / (kBlur * kBlur);
      tints[k] += picked[(k + d + kTints) % kTints] * weight;
    }
  }
  return tints;
}

/// The tint, made about that bright. The odds of each channel are scaled alike, so that the ramp
/// from black through the tint to white has no corner.
Light with_luminance(Light tint, float wanted) {
  // Light tints stay a little lighter than dark ones, which is all that a grey palette has.
  const float own = (luminance(tint) + 0.3F) / 2;
  const Light odds = tint * (wanted * (1 - own));
  return odds / (odds + (kWhite - tint) * (own * (1 - wanted)) + 1e-9F);
}

}  // namespace

AttractorColors::AttractorColors(const Scene& scene)
    : is_used_(tracking_for(scene).attractor),
      tints_basins_(!is_classic(scene.color.coloring)),
      interior_(scene.color.interior),
      inside_(to_light(scene.color.inside)) {
  if (is_used_) tints_ = tints_of(scene.color.palette);
}

Light AttractorColors::tint_at(float turns) const {
  // Beyond this, floats have no fraction left. It also stops what is not a number.
  constexpr float kMostTurns = 0x1p20F;
  const float place = std::abs(turns) < kMostTurns ? (turns - std::floor(turns)) * kTints : 0;
  const int below = std::min(static_cast<int>(place), kTints - 1);
  return tints_[below] + (tints_[below + 1] - tints_[below]) * (place - static_cast<float>(below));
}

Light AttractorColors::tint_round(float x, float y, float turns, float blur) const {
  // Each quadrant takes a quarter turn, as with the angle itself, which costs much more.
  const float part = y / (std::abs(x) + std::abs(y) + 1e-30F) / 4;
  const Light tint = tint_at(turns + (x < 0 ? 0.5F - part : part));
  const float norm = std::min(x * x + y * y, 1e30F);
  return tint + (tints_.front() - tint) * (blur * blur / (norm + blur * blur));
}

Light AttractorColors::of_basin(float x, float y, Light by_speed) const {
  // The modulus tells apart the roots on one ray, such as those of the sine. The shift gives
  // the three roots of `newton` the most different hues of the default palette.
  const Light tint = tint_round(x, y, 0.11F * std::log2(x * x + y * y + 0.01F) - 0.14F, 0.05F);
  return with_luminance(tint, std::clamp(luminance(by_speed), 0.0F, 1.0F));
}

Light AttractorColors::of_multiplier(float x, float y) const {
  const float norm = std::min(x * x + y * y, 1.0F);
  const float modulus = std::sqrt(norm);
  const Light tint = tint_round(x, y, 0.8F * modulus, 0.02F);
  // Ridges of equal modulus give form to a view that holds only part of a bulb.
  const float phase = 10 * modulus - std::floor(10 * modulus);
  const Light lit = (tint + (kWhite - tint) * (0.3F / (1 + 400 * norm))) *
                    (1 - 0.5F * phase * phase * (1 - norm));
  // At the rim it fades to the colour of the points whose cycle was not found, so they don't show.
  return inside_ + (lit - inside_) * ((1 - norm) * (1 - norm * norm));
}

void AttractorColors::shade(const EscapeBuffer& samples, int first, int count,
                            Light* lights) const {
  for (int k = 0; k < count; ++k) {
    const float period = samples.period[first + k];
    if (!(period > 0)) continue;
    const float x = samples.attractor_x[first + k];
    const float y = samples.attractor_y[first + k];
    if (samples.count[first + k] >= 0) {
      if (tints_basins_) lights[k] = of_basin(x, y, lights[k]);
    } else if (interior_ == Interior::multiplier) {
      lights[k] = of_multiplier(x, y);
    } else if (interior_ == Interior::period) {
      // By its logarithm, so that a minibrot's bulbs differ from it as the whole set's do.
      lights[k] = tint_at(0.3F * std::log2(period));
    }
  }
}

}  // namespace esc
