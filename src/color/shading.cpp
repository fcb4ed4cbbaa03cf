#include "color/shading.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "scene/frame.hpp"

namespace esc {
namespace {

using Run = std::array<float, kLongestColorRun>;

}  // namespace

Shading::Shading(const Scene& scene, const KernelTable& kernels, std::span<const Light> palette)
    : kernels_(kernels),
      lighting_(static_cast<float>(scene.color.lighting)),
      has_filaments_(scene.color.coloring == Coloring::distance),
      inside_(to_light(scene.color.inside)),
      outline_root_(perceived(to_light(scene.color.outline_color))) {
  const Color& color = scene.color;
  for (const Light& light : palette) palette_mean_ += light / static_cast<float>(palette.size());

  // Towards the light, in the complex plane.
  const Frame frame = unstretched_frame_of(scene);
  const double angle = color.light_angle * std::numbers::pi / 180;
  const double x = frame.x(std::cos(angle), std::sin(angle));
  const double y = frame.y(std::cos(angle), std::sin(angle));
  detail_.light_x = static_cast<float>(x / std::hypot(x, y));
  detail_.light_y = static_cast<float>(y / std::hypot(x, y));

  // Lengths are shares of the height, so that a poster looks like its preview.
  const double thousandth = static_cast<double>(scene.image.height) / 1000;
  detail_.level_slope = static_cast<float>(1 / (128 * thousandth));
  detail_.line_middle =
      static_cast<float>(-std::log2(color.fit.distance * color.outline_width * thousandth));
  // The finer a view's detail, the more doublings its distances span.
  detail_.line_softness =
      static_cast<float>(3 + 0.5 * std::max(-std::log2(color.fit.distance), 0.0));
  detail_.relief = static_cast<float>(color.relief);
  detail_.glow = static_cast<float>(color.glow);
  detail_.outline = static_cast<float>(color.outline);
  detail_.calm = color.coloring == Coloring::smooth ? static_cast<float>(color.calm) : 0;
  detail_.rate_scale = static_cast<float>(std::abs(color.density));
  // A fit has already slowed the palette where spirals make the steps many.
  detail_.steps_per_doubling = color.fit.stops.empty() ? 96 : 8;
}

void Shading::apply(const TrackedSamples& samples, const float* rates, Light* lights) const {
  if (has_lighting()) add_lighting(samples, lights);
  if (has_detail()) add_detail(samples, rates, lights);
}

void Shading::add_lighting(const TrackedSamples& samples, Light* lights) const {
  Run gain, gleam, clearness;
  const bool filaments = has_filaments_;
  kernels_.shade({samples, lighting_, detail_.light_x, detail_.light_y, filaments, gain.data(),
                  gleam.data(), clearness.data()});
  const Light inside = inside_;
  const Light white = white_;
  const int count = samples.size;
#pragma GCC unroll 4
  for (int k = 0; k < count; ++k) {
    Light light = lights[k] * gain[k] + gleam[k];
    if (filaments && samples.count[k] >= 0) light = inside + (light - inside) * clearness[k];
    lights[k] = light < white ? light : white;
  }
}

void Shading::add_detail(const TrackedSamples& samples, const float* rates, Light* lights) const {
  Run gain, ink, blur;
  DetailJob job = detail_;
  job.samples = samples;
  job.rate = rates;
  job.gain = gain.data();
  job.ink = ink.data();
  job.blur = blur.data();
  kernels_.find_detail(job);
  const int count = samples.size;
  const Light mean = palette_mean_;
  const Light outline = outline_root_;
  const Light white = white_;
  for (int k = 0; job.calm > 0 && k < count; ++k) lights[k] += (mean - lights[k]) * blur[k];
#pragma GCC unroll 4
  for (int k = 0; k < count; ++k) {
    // Highlights roll off towards white, and never clip.
    const Light gains = Light{} + gain[k];
    const Light excess = (gains > white ? gains : white) - white;
    const Light root = perceived(lights[k] * gains / (white + excess * lights[k]));
    // Mixed as light, a dark line would show only where it is nearly opaque.
    const Light mixed = root + (outline - root) * ink[k];
    lights[k] = mixed * mixed < white ? mixed * mixed : white;
  }
}

}  // namespace esc
