// No program with finite numbers can give the count of a point where it is chaotic. So a difference
// is a fault only at a settled sample: one whose count stays the same when the point moves a
// thousandth of a pixel, and whose orbit stays near its old course under such a move. Smooth values
// and distances may be off by as much as that move changes them.
#include "differential/comparison.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "base/error.hpp"
#include "deep/reference_cache.hpp"
#include "differential/boundary_walk.hpp"
#include "differential/random_scene.hpp"
#include "scene/command_line.hpp"
#include "scene/frame.hpp"
#include "support/exact_orbit.hpp"
#include "support/samples.hpp"

namespace esc::test {
namespace {

/// The exact loop is dear, so it runs at a few pixels, and at some where two drawings disagree.
constexpr int kChosenPixels = 6;
constexpr std::size_t kMostPixels = 16;

/// A window of one field, row by row. Inside the set a count is -1, and the others are NaN.
struct Drawing {
  Drawing(Scene scene, Field drawn_field, Isa isa, const Rect& window, ReferenceCache* cache)
      : field(drawn_field), shares_orbit(cache != nullptr), values(window.width * window.height) {
    scene.image.field = field;
    const Renderer renderer(scene, isa, {}, cache);
    precision = renderer.precision();
    std::vector<std::int64_t> counts(values.size());
    const bool whole = field == Field::count;
    renderer.render(window, whole ? PixelFormat::int64 : PixelFormat::float64,
                    whole ? reinterpret_cast<std::byte*>(counts.data())
                          : reinterpret_cast<std::byte*>(values.data()),
                    8 * window.width);
    if (whole) std::ranges::copy(counts, values.begin());
  }

  Field field;
  bool shares_orbit;
  std::vector<double> values;
  Precision precision;
};

/// The same pixels, in a picture whose centre lies a whole number of pixels away.
Drawing draw_shifted(const RandomScene& scene, int columns, int rows, ReferenceCache* cache) {
  const Frame frame = frame_of(scene.drawn);
  const FloatExp resolution(1, frame.exponent - 40);
  Scene shifted = scene.drawn;
  shifted.view.center = {
      add_to_decimal(frame.center.re, {frame.x(columns, -rows), frame.exponent}, resolution),
      add_to_decimal(frame.center.im, {frame.y(columns, -rows), frame.exponent}, resolution)};
  const Rect& window = scene.window;
  return {shifted, Field::count, scene.isa,
          Rect{window.x - columns, window.y - rows, window.width, window.height}, cache};
}

double field_of(const ExactSample& sample, Field field) {
  if (field == Field::count) return static_cast<double>(sample.count);
  if (sample.count < 0) return std::nan("");
  return field == Field::smooth ? sample.smooth : sample.distance;
}

/// In units of what the floats that carry smooth values and slopes can hold.
double difference(double a, double b, Field field, double flat) {
  if (std::isnan(a) || std::isnan(b)) return std::isnan(a) == std::isnan(b) ? 0 : HUGE_VAL;
  if (field == Field::count) return a == b ? 0 : HUGE_VAL;
  if (field == Field::smooth) return std::abs(a - b) / 1e-4;
  return std::abs(std::log((1 / a + flat) / (1 / b + flat))) / 1e-4;
}

class Comparison {
 public:
  Comparison(std::uint64_t seed, RandomScene scene)
      : seed_(seed), random_(~seed), scene_(std::move(scene)) {
    // Some drawings share one orbit, which counts as long.
    ReferenceCache shared({.layout = kTinyLayout});
    ReferenceCache* const sometimes = seed % 2 == 1 ? &shared : nullptr;
    drawings_.emplace_back(scene_.drawn, Field::count, scene_.isa, scene_.window, nullptr);
    drawings_.emplace_back(scene_.drawn, Field::smooth, scene_.isa, scene_.window, &shared);
    drawings_.emplace_back(scene_.drawn, Field::distance, scene_.isa, scene_.window, sometimes);
    const auto shift = [&](std::int64_t side) {
      return static_cast<int>(std::lround(random_.between(-0.5, 0.5) * static_cast<double>(side)));
    };
    columns_ = shift(scene_.drawn.image.width);
    rows_ = shift(scene_.drawn.image.height);
    drawings_.push_back(draw_shifted(scene_, columns_, rows_, sometimes));
  }

  Findings run() && {
    for (const std::int64_t pixel : choose_pixels()) check(pixel);
    tally_scene();
    return std::move(findings_);
  }

 private:
  std::set<std::int64_t> choose_pixels() {
    const std::vector<double>& counts = drawings_.front().values;
    std::set<std::int64_t> pixels;
    for (int k = 0; k < kChosenPixels; ++k)
      pixels.insert(random_.whole(0, static_cast<int>(counts.size()) - 1));
    for (std::int64_t k = 0; k < std::ssize(counts) && pixels.size() < kMostPixels; ++k) {
      const bool inside = std::isnan(drawings_[2].values[k]);
      if (counts[k] != drawings_.back().values[k] || inside != (counts[k] < 0)) pixels.insert(k);
    }
    return pixels;
  }

  void check(std::int64_t pixel) {
    const Rect& window = scene_.window;
    const std::int64_t column = window.x + pixel % window.width;
    const std::int64_t row = window.y + pixel / window.width;
    const auto exact_at = [&](double across, double down) {
      return scene_.exact(static_cast<double>(column) + across, static_cast<double>(row) + down);
    };
    const ExactSample exact = exact_at(0, 0);
    ++findings_.tally["samples"];
    for (const Drawing& drawing : drawings_) {
      if (drawing.field == Field::smooth && !scene_.has_smooth_values) continue;
      // Floats are chosen where they place a sample to within this.
      const double reach = drawing.precision == Precision::f32 ? 0.05 : 0.001;
      const double expected = field_of(exact, drawing.field);
      const double error =
          difference(drawing.values[pixel], expected, drawing.field, scene_.flat_slope);
      if (error <= 1) continue;
      bool settled = exact.sensitivity * reach * scene_.power < 0.1;
      double allowed = 1;
      for (int side = 0; side < 4 && settled; ++side) {
        const double sign = side % 2 == 0 ? reach : -reach;
        const ExactSample near = side < 2 ? exact_at(sign, 0) : exact_at(0, sign);
        settled = near.count == exact.count;
        allowed +=
            difference(field_of(near, drawing.field), expected, drawing.field, scene_.flat_slope) /
            2;
      }
      if (!settled) {
        ++findings_.tally["samples that differ, and are not settled"];
        return;
      }
      if (error > allowed) return report(drawing, column, row, drawing.values[pixel], expected);
    }
    ++findings_
          .tally[exact.count < 0 ? "samples that agree, inside" : "samples that agree, outside"];
  }

  void report(const Drawing& drawing, std::int64_t column, std::int64_t row, double found,
              double expected) {
    if (!findings_.faults.empty()) return;
    Scene scene = scene_.drawn;
    scene.image.field = drawing.field;
    const std::string shift = &drawing == &drawings_.back()
                                  ? fmt::format(", with the centre moved {},{}", columns_, rows_)
                                  : "";
    findings_.faults.push_back(
        fmt::format("seed {}: column {}, row {} is {}, not {}{}{}\n  {} --isa {} -o out.npy", seed_,
                    column, row, found, expected, shift,
                    drawing.shares_orbit ? ", from a shared orbit in the tiny layout" : "",
                    command_line("render", scene), isa_name(scene_.isa)));
  }

  void tally_scene() {
    auto& tally = findings_.tally;
    const std::vector<double>& counts = drawings_.front().values;
    const auto [low, high] = std::ranges::minmax(counts);
    ++tally["scenes"];
    if (low == high) return;
    ++tally["scenes with detail"];
    if (low < 0) ++tally["scenes with detail, partly inside"];
    if (drawings_.front().precision == Precision::deep) ++tally["scenes with detail, deep"];
    if (frame_of(scene_.drawn).exponent < -1024) ++tally["scenes with detail, beyond 1e-308"];
    if (scene_.drawn.fractal.julia) ++tally["scenes with detail, Julia"];
    if (scene_.power > 16) ++tally["scenes with detail, power over 16"];
  }

  std::uint64_t seed_;
  Random random_;
  RandomScene scene_;
  int columns_ = 0, rows_ = 0;
  std::vector<Drawing> drawings_;  ///< counts, smooth values, distances, and shifted counts
  Findings findings_;
};

}  // namespace

void Findings::add(const Findings& more) {
  faults.insert(faults.end(), more.faults.begin(), more.faults.end());
  for (const auto& [kind, count] : more.tally) tally[kind] += count;
}

Findings compare_scene(SceneMaker make, std::uint64_t seed) {
  return Comparison(seed, make(seed)).run();
}

}  // namespace esc::test
