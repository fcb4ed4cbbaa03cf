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
#include "kernel/color_jobs.hpp"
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

/// With a statistic, or else with slopes; the buffer may lack the other channels.
TrackedSamples run_of(const EscapeBuffer& samples, int first, int count, Statistic statistic) {
  const auto from = [&](const AlignedArray<float>& channel, bool is_slope) {
    return is_slope == (statistic == Statistic::none) ? &channel[first] : nullptr;
  };
  return {&samples.count[first],
          &samples.fraction[first],
          from(samples.slope_x, true),
          from(samples.slope_y, true),
          from(samples.statistic, false),
          from(samples.statistic_before, false),
          count};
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
      attractors_(scene),
      kernels_(kernels_for(isa)),
      histogram_(std::move(histogram)),
      log_limit_(std::log(static_cast<double>(max_iter) - 1)),
      image_height_(static_cast<double>(scene.image.height)) {
  const Frame frame = unstretched_frame_of(scene);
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
  rises_.resize(lights_.size());
  for (std::size_t k = 1; k < lights_.size(); ++k) rises_[k - 1] = lights_[k] - lights_[k - 1];
}

bool Colorizer::is_plain() const {
  return color_.lighting == 0 && color_.coloring != Coloring::distance && !attractors_.is_used();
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
  const auto place_tracked = [&](Statistic statistic) {
    // Distances are in thousandths of the image's height.
    kernels_.place_tracked({run_of(samples, first, count, statistic), statistic,
                            static_cast<float>(1000 / image_height_), color_.density, color_.offset,
                            entry});
  };
  switch (color_.coloring) {
    case Coloring::smooth: return place_smooth(samples, first, count, entry);
    case Coloring::histogram:
      return each(
          [&](int k) { return entry_for(kDarkest + 0.62 * rank(smooth_count(samples, k))); });
    case Coloring::distance: return place_tracked(Statistic::none);
    case Coloring::stripe: return place_tracked(Statistic::stripe);
    case Coloring::trap: return place_tracked(Statistic::trap);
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
  std::array<float, kRun> gain, gleam, clearness;
  const bool filaments = color_.coloring == Coloring::distance;
  kernels_.shade({run_of(samples, first, count, Statistic::none),
                  static_cast<float>(color_.lighting), light_x_, light_y_, filaments, gain.data(),
                  gleam.data(), clearness.data()});
  const Light inside = lights_.back();
  const Light white = white_;
#pragma GCC unroll 4
  for (int k = 0; k < count; ++k) {
    Light light = out[k] * gain[k] + gleam[k];
    if (filaments) light = inside + (light - inside) * clearness[k];
    out[k] = light < white ? light : white;
  }
}

void Colorizer::to_light(const EscapeBuffer& samples, int first, int count, Light* out) const {
  std::array<float, kRun> entry;
  std::array<int, kRun> below;
  std::array<float, kRun> part;
  const Light* table = lights_.data();
  const Light* rise = rises_.data();
  for (int done = 0; done < count; done += kRun) {
    const int run = std::min(kRun, count - done);
    place(samples, first + done, run, entry.data());
    if (attractors_.is_used()) attractors_.place(samples, first + done, run, entry.data());
    for (int k = 0; k < run; ++k) {
      below[k] = static_cast<int>(entry[k]);
      part[k] = entry[k] - static_cast<float>(below[k]);
    }
#pragma GCC unroll 4
    for (int k = 0; k < run; ++k) out[done + k] = table[below[k]] + rise[below[k]] * part[k];
    if (attractors_.is_used()) attractors_.shade(samples, first + done, run, out + done);
    if (color_.lighting > 0 || color_.coloring == Coloring::distance)
      shade(samples, first + done, run, out + done);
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
