#include "color/colorizer.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <numbers>
#include <utility>

#include "base/check.hpp"
#include "color/monotone.hpp"
#include "color/palette.hpp"
#include "color/quantize.hpp"
#include "formula/dynamics.hpp"
#include "kernel/color_jobs.hpp"
#include "kernel/dispatch.hpp"

namespace esc {
namespace {

constexpr int kHistogramKnots = 256;
/// The built-in palettes are darkest here.
constexpr double kDarkest = 0.17;
/// A fit starts just past that, so that even the ground has some colour.
constexpr double kFitStart = 0.2;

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

/// The palette's table, and then the inside.
std::vector<Light> lights_of(const Color& color) {
  std::vector<Light> lights;
  if (!is_classic(color.coloring)) {
    for (const LinearRgb& c : gradient_table(color.palette, kPaletteSize))
      lights.push_back(Light{c.r, c.g, c.b, 0});
    lights.push_back(lights.front());  // the turn's end, for rounding and blending up to
  } else {
    for (const Rgb8 entry : classic_colors(color)) lights.push_back(to_light(entry));
  }
  lights.push_back(to_light(color.inside));
  return lights;
}

/// It is level at both ends, so no edge shows where the counts pass beyond them.
std::vector<CurvePiece> curve_through(const std::vector<FitStop>& stops) {
  const auto slope_at = [&](std::size_t k) {
    if (k == 0 || k + 1 == stops.size()) return 0.0;
    return monotone_slope(stops[k].turns - stops[k - 1].turns, stops[k].count - stops[k - 1].count,
                          stops[k + 1].turns - stops[k].turns, stops[k + 1].count - stops[k].count);
  };
  const auto narrow = [](double value) { return static_cast<float>(value); };
  std::vector<CurvePiece> pieces;
  for (std::size_t k = 0; k + 1 < stops.size(); ++k) {
    const double run = stops[k + 1].count - stops[k].count;
    const double rise = stops[k + 1].turns - stops[k].turns;
    const double start = slope_at(k) * run;
    const double end = slope_at(k + 1) * run;
    pieces.push_back({narrow(stops[k].count - stops[0].count),
                      narrow(1 / run),
                      {narrow(stops[k].turns), narrow(start), narrow(3 * rise - 2 * start - end),
                       narrow(start + end - 2 * rise)}});
  }
  return pieces;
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
      curve_(curve_through(color_.fit.stops)),
      log_limit_(std::log(static_cast<double>(max_iter) - 1)),
      image_width_(static_cast<double>(scene.image.width)),
      image_height_(static_cast<double>(scene.image.height)),
      lights_(lights_of(color_)),
      shading_(scene, kernels_, lights_) {
  ESCAPADE_CHECK(!color_.fit.is_automatic);
  for (const Light& light : lights_) bytes_.push_back(pack(to_rgb8(light)));
  rises_.resize(lights_.size());
  for (std::size_t k = 1; k < lights_.size(); ++k) rises_[k - 1] = lights_[k] - lights_[k - 1];
}

bool Colorizer::is_plain() const { return !shading_.is_used() && !attractors_.is_used(); }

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

double Colorizer::transfer_rate(double smooth_count) const {
  const double n = std::max(smooth_count, 1.0);
  return (color_.transfer == Transfer::log ? 1.0 / 1024 : law_.exponent * transfer(n)) / n;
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

void Colorizer::place(const EscapeBuffer& samples, int first, int count, float* entry,
                      float* rate) const {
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
    case Coloring::smooth:
      if (!curve_.empty()) {
        return kernels_.place_fitted({&samples.count[first], &samples.fraction[first], count,
                                      color_.fit.stops[0].count, curve_.data(),
                                      static_cast<int>(curve_.size()), color_.density,
                                      kFitStart + color_.offset, entry, rate});
      }
      for (int k = 0; shading_.needs_rates() && k < count; ++k)
        rate[k] = static_cast<float>(transfer_rate(smooth_count(samples, first + k)));
      return place_smooth(samples, first, count, entry);
    case Coloring::steepness:
      return each([&](int k) {
        // Kalles Fraktaler's scale: 2√2 times the counts that a 640th of the width spans.
        constexpr double kScale = 2 * std::numbers::sqrt2 / std::numbers::ln2 / 640;
        const double x = samples.slope_x[k];
        const double y = samples.slope_y[k];
        const double steepness = kScale * image_width_ * std::sqrt(x * x + y * y);
        return entry_for(
            std::min(transfer(color_.transfer == Transfer::log ? 1 + steepness : steepness), 1.0));
      });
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

void Colorizer::to_light(const EscapeBuffer& samples, int first, int count, Light* out) const {
  std::array<float, kLongestColorRun> entry, rate;
  std::array<int, kLongestColorRun> below;
  std::array<float, kLongestColorRun> part;
  const Light* table = lights_.data();
  const Light* rise = rises_.data();
  for (int done = 0; done < count; done += kLongestColorRun) {
    const int run = std::min(kLongestColorRun, count - done);
    place(samples, first + done, run, entry.data(), rate.data());
    for (int k = 0; k < run; ++k) {
      below[k] = static_cast<int>(entry[k]);
      part[k] = entry[k] - static_cast<float>(below[k]);
    }
#pragma GCC unroll 4
    for (int k = 0; k < run; ++k) out[done + k] = table[below[k]] + rise[below[k]] * part[k];
    if (attractors_.is_used()) attractors_.shade(samples, first + done, run, out + done);
    if (shading_.is_used())
      shading_.apply(run_of(samples, first + done, run, Statistic::none), rate.data(), out + done);
  }
}

void Colorizer::to_srgb8(const EscapeBuffer& samples, int first, int count,
                         std::uint8_t* out) const {
  std::array<float, kLongestColorRun> entry, rate;
  std::array<int, kLongestColorRun> index;
  const std::uint32_t* table = bytes_.data();
  for (int done = 0; done < count; done += kLongestColorRun) {
    const int run = std::min(kLongestColorRun, count - done);
    place(samples, first + done, run, entry.data(), rate.data());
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
