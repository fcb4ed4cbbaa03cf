// A view's counts may span ten steps or ten million, and crowd anywhere in that range. So the fit
// goes by rank, as histogram equalisation does, with five changes:
//
// 1. Samples far from the set weigh little. An empty ground then stays near one colour, and most
//    of the palette goes to the subject.
// 2. The highest few ranks get a third of the palette. They are the hearts of spirals and the rims
//    of minibrots, which equal shares would leave as one blank colour.
// 3. Ranks where neighbouring samples differ much get less of the palette. There the counts change
//    faster than the picture can show, and more colours would only be noise.
// 4. The inside of the set is black, so what lies beside it must not be. Where much of it is in
//    view, the curve stops before the palette turns dark again. Where it fills most of the view,
//    the curve also starts past the dark. Elsewhere, a curve that would end in the dark goes on to
//    the light over the very highest counts, which draws the rims of small minibrots.
// 5. Formulas with folds have regions of dust, where every sample's count is as good as random. Any
//    spread of colours averages to brown there. So dust weighs almost nothing, and the curve ends
//    in the dark: the holes in the dust get the palette, and shine out of it.
//
// The result is a short list of counts, each with its turns of the palette.
#include "color/fitting.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "sample/points.hpp"
#include "scene/fit.hpp"

namespace esc {
namespace {

constexpr int kPieces = kFittedStops - 1;
/// The turns of a view that is calm throughout: from dark, twice to light.
constexpr double kMostTurns = 1.5;
/// The most where this share of the view is inside.
constexpr double kTurnsToRim = 0.76;
constexpr double kVisibleInside = 0.02;
/// The turns at which a view starts that is mostly inside.
constexpr double kTurnsPastDark = 0.2;
/// For each turn that is added to the last piece, it spans this many times as many counts more.
constexpr double kRimWidening = 6;
/// In thousandths of the height. Further from the set, a sample's weight falls.
constexpr double kSubjectDistance = 6;
constexpr double kLeastWeight = 0.06;
/// A piece is half calmed where neighbouring samples are this many pieces apart.
constexpr double kRoughness = 2.2;
constexpr double kLeastShare = 0.15;
/// Of the samples that escape, at most this share lies within the fit's distance of the set.
constexpr double kOutlinedShare = 0.2;
/// In a view with dust, that is what lies this near the set.
constexpr double kDustDistance = 0.01;
constexpr double kDustWeight = 0.01;
constexpr double kTurnsToDust = 0.86;

struct Sample {
  double count;
  double distance;  ///< in thousandths of the height
};

// At each stop.
using Counts = std::array<double, kPieces + 1>;
using Turns = std::array<double, kPieces + 1>;

/// From 0 at `low` to 1 at `high`, and level beyond them.
double ramp(double value, double low, double high) {
  return std::clamp((value - low) / (high - low), 0.0, 1.0);
}

/// The ranks at which the pieces meet, from 0 to 1.
double rank_of_stop(int stop) {
  const auto palette_share = [](double rank) {
    return 0.92 * rank - 0.12 * std::log(1 - 0.988 * rank);
  };
  const double wanted = palette_share(1) * stop / kPieces;
  double rank = 0;
  for (int bit = 1; bit <= 20; ++bit) {
    if (const double trial = rank + std::ldexp(1, -bit); palette_share(trial) <= wanted)
      rank = trial;
  }
  // The very highest counts are strays.
  return 0.998 * rank;
}

/// The samples are in order of their counts.
Counts counts_at_stops(const std::vector<Sample>& samples, double dustiness) {
  std::vector<double> weights;
  weights.reserve(samples.size());
  double total = 0;
  for (const Sample& sample : samples) {
    total += weights.emplace_back(std::min(std::pow(kSubjectDistance / sample.distance, 0.8), 1.0));
  }
  const double dust_weight = std::pow(kDustWeight, dustiness);
  std::vector<double> ranks;
  ranks.reserve(samples.size());
  double rank = 0;
  for (std::size_t k = 0; k < samples.size(); ++k) {
    const double weight =
        std::lerp(weights[k] / total, 1 / static_cast<double>(samples.size()), kLeastWeight);
    ranks.push_back(rank += samples[k].distance < kDustDistance ? dust_weight * weight : weight);
  }
  Counts counts{};
  for (int stop = 0; stop <= kPieces; ++stop) {
    // Most of the dust is to lie beyond the last stop.
    const double wanted = rank * rank_of_stop(stop) * (1 - 0.06 * dustiness);
    const auto index = std::ranges::lower_bound(ranks, wanted) - ranks.begin();
    counts[stop] = samples[std::min(index, std::ssize(samples) - 1)].count;
  }
  return counts;
}

double rounded(double value, int decimals) {
  const double scale = std::pow(10, std::abs(decimals));
  return decimals < 0 ? std::round(value / scale) * scale : std::round(value * scale) / scale;
}

/// Makes the counts rise, and keeps only the digits that show.
Counts tidied(Counts counts) {
  // Below this, the fraction of a count has too few digits for a smooth gradient.
  const double least_gap = std::max(1e-4, counts[kPieces] * 1e-12);
  for (int stop = 1; stop <= kPieces; ++stop)
    counts[stop] = std::max(counts[stop], counts[stop - 1] + least_gap);
  const Counts exact = counts;
  for (int stop = 0; stop <= kPieces; ++stop) {
    const auto gap = [&](int piece) {
      piece = std::clamp(piece, 0, kPieces - 1);
      return exact[piece + 1] - exact[piece];
    };
    const double finest = std::min(gap(stop - 1), gap(stop));
    counts[stop] = rounded(exact[stop], 1 - static_cast<int>(std::floor(std::log10(finest))));
  }
  return counts;
}

/// From 0 to kPieces. The inside counts as the highest.
double piece_of(const Counts& counts, const EscapeBuffer& probe, int k) {
  const double count = probe.count[k] + probe.fraction[k];
  if (probe.count[k] < 0 || count >= counts.back()) return kPieces;
  if (count <= counts.front()) return 0;
  const auto* above = std::ranges::upper_bound(counts, count);
  return static_cast<double>(above - counts.begin()) - (above[0] - count) / (above[0] - above[-1]);
}

/// For each piece, how many pieces away its samples' neighbours are, on average.
std::array<double, kPieces> roughness_of(const Counts& counts, const EscapeBuffer& probe,
                                         int neighbour) {
  std::array<double, kPieces> sums{}, weights{};
  const auto add = [&](double place, double difference) {
    for (int piece = 0; piece < kPieces; ++piece) {
      const double weight = std::max(1.5 - std::abs(place - piece - 0.5), 0.0);
      sums[piece] += weight * difference;
      weights[piece] += weight;
    }
  };
  for (int k = neighbour; k < probe.size; ++k) {
    const double here = piece_of(counts, probe, k);
    const double there = piece_of(counts, probe, k - neighbour);
    if (probe.count[k] >= 0) add(here, std::abs(here - there));
    if (probe.count[k - neighbour] >= 0) add(there, std::abs(here - there));
  }
  for (int piece = 0; piece < kPieces; ++piece) sums[piece] /= std::max(weights[piece], 1.0);
  return sums;
}

double distance_of(const EscapeBuffer& probe, int k, std::int64_t height) {
  const double slope =
      std::hypot<double>(probe.slope_x[k], probe.slope_y[k]) * static_cast<double>(height) / 1000;
  return 1 / (slope > 1e-30 ? slope : 1e-30);
}

/// From 0 to 1. Beside a filament, few of the near samples are also a hundred thousand times
/// nearer; in dust, most are. So they are in the densest deep views, but there the neighbours
/// agree, or there are no holes to shine.
double dustiness_of(const Counts& counts, const EscapeBuffer& probe, int neighbour,
                    std::int64_t height) {
  double escaped = 0, near = 0, nearest = 0, differences = 0;
  for (int k = neighbour; k < probe.size; ++k) {
    if (probe.count[k] < 0) continue;
    ++escaped;
    if (distance_of(probe, k, height) >= kDustDistance) continue;
    ++near;
    nearest += distance_of(probe, k, height) < 1e-5 * kDustDistance ? 1 : 0;
    differences += std::abs(piece_of(counts, probe, k) - piece_of(counts, probe, k - neighbour));
  }
  if (near < 100) return 0;  // too few to tell
  return ramp(nearest / near, 0.24, 0.36) * ramp(differences / near, 1, 2) *
         ramp(1 - near / escaped, 0.05, 0.12);
}

/// From 0, with less for the rough pieces.
Turns calm_turns(const std::array<double, kPieces>& roughness) {
  Turns turns{};
  for (int piece = 0; piece < kPieces; ++piece) {
    const double calm = 1 / std::sqrt(1 + std::pow(roughness[piece] / kRoughness, 4));
    turns[piece + 1] = turns[piece] + std::lerp(kLeastShare, 1.0, calm) * kMostTurns / kPieces;
  }
  return turns;
}

/// Scales the turns to start and end where they should, if that share of the view is inside.
void move_ends(Turns& turns, double inside, double dustiness) {
  const double whole = turns.back();
  const double mostly_inside = ramp(inside, 0.3, 0.6);
  const double first = kTurnsPastDark * mostly_inside;
  double last = std::lerp(whole, std::min(kTurnsToRim, whole), ramp(inside, 0, kVisibleInside));
  last = std::lerp(last, kTurnsToRim, mostly_inside);
  last = std::lerp(last, kTurnsToDust, dustiness);
  for (double& turn : turns) turn = std::lerp(first, last, turn / whole);
}

/// Lengthens a last piece that ends in the dark, until it reaches the light again.
void light_rims(Turns& turns, Counts& counts) {
  const double added = (kMostTurns - turns.back()) * ramp(turns.back(), 0.8, 0.9);
  turns.back() += added;
  counts.back() += kRimWidening * added * (counts.back() - counts[kPieces - 1]);
  counts = tidied(counts);
}

double outline_distance(std::vector<Sample>& samples, double dustiness) {
  const auto chosen =
      samples.begin() + std::lround(kOutlinedShare * static_cast<double>(samples.size() - 1));
  std::ranges::nth_element(samples, chosen, {}, &Sample::distance);
  const double finest = std::clamp(chosen->distance, 1e-12, Fit::kWidestLine);
  const double distance = finest * std::pow(std::max(kDustDistance / finest, 1.0), dustiness);
  return rounded(distance, 1 - static_cast<int>(std::floor(std::log10(distance))));
}

}  // namespace

Fit fit_to_probe(const EscapeBuffer& probe, std::int64_t width, std::int64_t height) {
  std::vector<Sample> samples;
  for (int k = 0; k < probe.size; ++k) {
    if (probe.count[k] < 0) continue;
    samples.push_back(
        {std::max(probe.count[k] + probe.fraction[k], 0.0), distance_of(probe, k, height)});
  }
  // A few pixels may still escape where no sample did.
  if (samples.empty()) samples = {{0, 1}};
  std::ranges::sort(samples, {}, [](Sample of) { return std::pair(of.count, of.distance); });
  const int neighbour = scatter_neighbour(width, height);
  Counts counts = tidied(counts_at_stops(samples, 0));
  const double dustiness = dustiness_of(counts, probe, neighbour, height);
  if (dustiness > 0) counts = tidied(counts_at_stops(samples, dustiness));

  Turns turns = calm_turns(roughness_of(counts, probe, neighbour));
  const double inside = 1 - static_cast<double>(samples.size()) / std::max(probe.size, 1);
  move_ends(turns, inside, dustiness);
  if (dustiness == 0) light_rims(turns, counts);

  Fit fit{{}, outline_distance(samples, dustiness)};
  for (int stop = 0; stop <= kPieces; ++stop)
    fit.stops.push_back({counts[stop], rounded(turns[stop], 3)});
  return fit;
}

Fit fit_between(const Fit& from, const Fit& to, double share) {
  if (share == 0 || share == 1) return share == 0 ? from : to;
  // From one view to the next, these may grow a hundredfold. In even steps, the colours would make
  // nearly all of that change in the first few frames.
  const auto by_ratio = [share](double a, double b) { return a * std::pow(b / a, share); };
  Fit fit{from.stops, by_ratio(from.distance, to.distance)};
  const double lowest = std::lerp(from.stops[0].count, to.stops[0].count, share);
  for (std::size_t k = 0; k < fit.stops.size(); ++k) {
    const auto above = [k](const Fit& of) { return of.stops[k].count - of.stops[0].count; };
    fit.stops[k] = {k == 0 ? lowest : lowest + by_ratio(above(from), above(to)),
                    std::lerp(from.stops[k].turns, to.stops[k].turns, share)};
  }
  return fit;
}

}  // namespace esc
