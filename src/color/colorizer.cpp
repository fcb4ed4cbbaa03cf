#include "color/colorizer.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <numbers>
#include <utility>

#include "color/palette.hpp"
#include "color/quantize.hpp"
#include "formula/dynamics.hpp"
#include "kernel/dispatch.hpp"
#include "scene/frame.hpp"

namespace esc {
namespace {

/// Samples coloured at a time, so that the passes meet in the L1 cache.
constexpr int kRun = 512;
constexpr int kHistogramKnots = 256;
/// The built-in palettes are darkest here.
constexpr double kDarkest = 0.17;

PowerLaw law_of(const Scene& scene) {
  switch (scene.color.transfer) {
    case Transfer::linear: return {1, 1.0 / 1024};
    case Transfer::sqrt: return {0.5, 1.0 / 1024};
    case Transfer::cbrt: return {1.0 / 3, 1.0 / 1024};
    default: break;
  }
  // A step counts for as many squarings as it is worth, or steep formulas would stay dark.
  const Fractal& fractal = scene.fractal;
  const double degree =
      analyse(fractal.formulas, fractal.power, fractal.start, false, fractal.params).degree;
  const double squarings = degree > 0 ? std::clamp(std::log2(degree), 1.0, 4.0) : 3;
  return {0.6, std::pow(squarings, 0.6) / 12};
}

/// The colours of the exact classics.
std::vector<Rgb8> classic_colors(const Color& color) {
  if (color.coloring == Coloring::bands) return band_colors(color.palette, color.steps);
  if (color.coloring == Coloring::binary) return {{255, 255, 255}};
  std::vector<Rgb8> ramp;  // entry k is floor(255·t) = k, for t from 0 to 3
  const auto channel = [](int level) {
    return static_cast<std::uint8_t>(std::clamp(level, 0, 255));
  };
  for (int k = 0; k <= 3 * 255; ++k)
    ramp.push_back({channel(k), channel(k - 255), channel(k - 510)});
  return ramp;
}

std::uint32_t pack(Rgb8 color) {
  const std::array<std::uint8_t, 4> bytes{color.r, color.g, color.b, 0};
  return std::bit_cast<std::uint32_t>(bytes);
}

double smooth_count(const EscapeBuffer& samples, int k) {
  return std::max(samples.count[k] + samples.fraction[k], 0.0);
}

float slope_at(const EscapeBuffer& samples, int k) {
  return std::sqrt(samples.slope_x[k] * samples.slope_x[k] +
                   samples.slope_y[k] * samples.slope_y[k]) +
         1e-18F;
}

/// Blends the last two values, so that no edge shows where the count changes.
double smooth_statistic(const EscapeBuffer& samples, int k) {
  const float weight = std::max(1 + samples.fraction[k], 0.0F);
  const float value = std::lerp(samples.statistic_before[k], samples.statistic[k], weight);
  return std::isfinite(value) ? value : 0;
}

}  // namespace

Histogram make_histogram(const EscapeBuffer& samples) {
  std::vector<double> counts;
  for (int k = 0; k < samples.size; ++k) {
    if (samples.count[k] >= 0) counts.push_back(smooth_count(samples, k));
  }
  std::ranges::sort(counts);
  Histogram histogram;
  for (int k = 0; k <= kHistogramKnots && !counts.empty(); ++k) {
    histogram.knots.push_back(counts[(counts.size() - 1) * k / kHistogramKnots]);
  }
  return histogram;
}

Colorizer::Colorizer(const Scene& scene, std::int64_t max_iter, Isa isa, Histogram histogram)
    : color_(scene.color),
      law_(law_of(scene)),
      kernels_(kernels_for(isa)),
      histogram_(std::move(histogram)),
      log_limit_(std::log(static_cast<double>(max_iter) - 1)),
      image_height_(static_cast<double>(scene.image.height)) {
  const Frame frame = frame_of(scene);
  const double angle = color_.light_angle * std::numbers::pi / 180;
  const double x = frame.x(std::cos(angle), std::sin(angle));
  const double y = frame.y(std::cos(angle), std::sin(angle));
  light_x_ = static_cast<float>(x / std::hypot(x, y));
  light_y_ = static_cast<float>(y / std::hypot(x, y));

  if (color_.coloring != Coloring::binary && color_.coloring != Coloring::bands &&
      color_.coloring != Coloring::log) {
    for (const LinearRgb& c : gradient_table(color_.palette, kPaletteSize))
      lights_.push_back(Light{c.r, c.g, c.b, 0});
    lights_.push_back(lights_.front());  // the turn's end, for rounding and blending up to
    for (const Light& light : lights_) bytes_.push_back(pack(to_rgb8(light)));
  } else {
    for (const Rgb8 color : classic_colors(color_)) {
      lights_.push_back(esc::to_light(color));
      bytes_.push_back(pack(color));
    }
  }
  lights_.push_back(esc::to_light(color_.inside));
  bytes_.push_back(pack(color_.inside));
}

bool Colorizer::is_plain() const {
  return color_.lighting == 0 && color_.coloring != Coloring::distance;
}

float Colorizer::entry_for(double turns) const {
  const double position = turns * color_.density + color_.offset;
  return std::isfinite(position)
             ? static_cast<float>((position - std::floor(position)) * kPaletteSize)
             : 0;
}

double Colorizer::transfer(double smooth_count) const {
  if (color_.transfer == Transfer::log) return std::log(std::max(smooth_count, 1.0)) / 1024;
  return law_.scale * (law_.exponent == 1 ? smooth_count : std::pow(smooth_count, law_.exponent));
}

double Colorizer::rank(double smooth_count) const {
  const std::vector<double>& knots = histogram_.knots;
  const auto above = std::ranges::upper_bound(knots, smooth_count);
  if (above == knots.begin()) return 0;
  if (above == knots.end()) return histogram_.turns;
  const double part = (smooth_count - above[-1]) / (above[0] - above[-1]);
  return (static_cast<double>(above - knots.begin() - 1) + part) /
         static_cast<double>(knots.size() - 1) * histogram_.turns;
}

void Colorizer::place_smooth(const EscapeBuffer& samples, int first, int count,
                             float* entry) const {
  const double scale = law_.scale * color_.density;
  // Floats place a colour to a table entry only within the first few hundred turns.
  const bool floats_do = color_.transfer != Transfer::log &&
                         std::abs(scale) * std::pow(kLargeCount, law_.exponent) < 256;
  if (floats_do &&
      !kernels_.place({&samples.count[first], &samples.fraction[first], count,
                       static_cast<float>(law_.exponent), static_cast<float>(scale),
                       static_cast<float>(color_.offset - std::floor(color_.offset)), entry})) {
    return;
  }
  for (int k = 0; k < count; ++k) {
    const double n = samples.count[first + k];
    if (floats_do && n < kLargeCount) continue;
    entry[k] = n < 0 ? kInsideEntry : entry_for(transfer(smooth_count(samples, first + k)));
  }
}

void Colorizer::place(const EscapeBuffer& samples, int first, int count, float* entry) const {
  const auto colors = static_cast<std::int64_t>(lights_.size()) - 1;
  const auto each = [&](auto entry_of) {
    for (int k = 0; k < count; ++k) {
      entry[k] = samples.count[first + k] < 0 ? static_cast<float>(colors)
                                              : static_cast<float>(entry_of(first + k));
    }
  };
  switch (color_.coloring) {
    case Coloring::smooth: return place_smooth(samples, first, count, entry);
    case Coloring::histogram:
      return each(
          [&](int k) { return entry_for(kDarkest + 0.62 * rank(smooth_count(samples, k))); });
    case Coloring::distance:
      // A glow that halves with each doubling of the distance, as a share of the image's height.
      return each([&](int k) {
        const auto distance = static_cast<float>(1000 / image_height_) / slope_at(samples, k);
        return entry_for(std::max(0.66 - 0.058 * std::log2(1 + distance), kDarkest - 0.1));
      });
    case Coloring::stripe:
      return each([&](int k) { return entry_for(0.42 + 0.8 * smooth_statistic(samples, k)); });
    case Coloring::trap:
      return each([&](int k) {
        return entry_for(0.7 - 0.62 * std::sqrt(std::sqrt(std::abs(smooth_statistic(samples, k)))));
      });
    case Coloring::binary: return each([](int) { return 0; });
    case Coloring::bands:
      return each([&](int k) { return static_cast<std::int64_t>(samples.count[k]) % colors; });
    case Coloring::log:
      return each([&](int k) {
        if (samples.count[k] <= 2) return 0.0;
        const double t = 3 * std::log(samples.count[k] - 1) / log_limit_;
        const double channel = std::min(std::floor(t), 2.0);
        return 255 * channel + std::floor(255 * std::min(t - channel, 1.0));
      });
  }
}

void Colorizer::shade(const EscapeBuffer& samples, int first, int count, Light* out) const {
  const auto strength = static_cast<float>(color_.lighting);
  const bool filaments = color_.coloring == Coloring::distance;
  for (int k = 0; k < count; ++k) {
    const int at = first + k;
    if (samples.count[at] < 0) continue;
    const float slope = slope_at(samples, at);
    if (strength > 0) {
      // The set is the high ground, so a slope faces the way that |z| grows.
      const float facing =
          (samples.slope_x[at] * light_x_ + samples.slope_y[at] * light_y_) / slope;
      const float lit = 0.5F + 0.5F * facing;
      const float gleam = lit * lit * lit * lit;
      out[k] = out[k] * (1 + strength * (1.45F * lit * (0.35F + 0.65F * lit) - 0.9F)) +
               strength * 0.05F * gleam * gleam;
    }
    if (filaments) {
      const float clear = std::min(2.5F / slope, 1.0F);
      out[k] = lights_.back() + (out[k] - lights_.back()) * (clear * clear);
    }
    out[k] = out[k] < 1 ? out[k] : 1;
  }
}

void Colorizer::to_light(const EscapeBuffer& samples, int first, int count, Light* out) const {
  std::array<float, kRun> entry;
  const auto last = static_cast<int>(lights_.size()) - 1;
  for (int done = 0; done < count; done += kRun) {
    const int run = std::min(kRun, count - done);
    place(samples, first + done, run, entry.data());
    for (int k = 0; k < run; ++k) {
      const auto below = static_cast<int>(entry[k]);
      const Light low = lights_[below];
      out[done + k] =
          low + (lights_[std::min(below + 1, last)] - low) * (entry[k] - static_cast<float>(below));
    }
    if (!is_plain()) shade(samples, first + done, run, out + done);
  }
}

void Colorizer::to_srgb8(const EscapeBuffer& samples, int first, int count,
                         std::uint8_t* out) const {
  std::array<float, kRun> entry;
  std::array<int, kRun> index;
  const std::uint32_t* table = bytes_.data();
  for (int done = 0; done < count; done += kRun) {
    const int run = std::min(kRun, count - done);
    place(samples, first + done, run, entry.data());
    for (int k = 0; k < run; ++k)
      index[k] = static_cast<int>(entry[k] + 0.5F);  // NOLINT(bugprone-incorrect-roundings)
      // Each pixel overwrites the spare byte of the one before.
#pragma GCC unroll 4
    for (int k = 0; k < run - 1; ++k, out += 3) std::memcpy(out, table + index[k], 4);
    std::memcpy(out, table + index[run - 1], 3);
    out += 3;
  }
}

}  // namespace esc
