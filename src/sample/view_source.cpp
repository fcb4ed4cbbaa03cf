#include "sample/view_source.hpp"

#include <utility>
#include <vector>

#include "kernel/dispatch.hpp"

namespace esc {
namespace {

/// From a pixel's centre to sample k of the n along its side.
double sample_offset(int k, int n) { return (k + 0.5) / n - 0.5; }

/// From the middle of a cell of the picture's grid of samples, in cells. The hash is the finisher
/// of SplitMix64 (Steele, Lea and Flood, 2014).
std::pair<double, double> jitter_of(std::int64_t column, std::int64_t row) {
  std::uint64_t bits = static_cast<std::uint64_t>(column) * 0x9e3779b97f4a7c15U +
                       static_cast<std::uint64_t>(row) * 0xd1b54a32d192ed03U;
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
  const auto part = [bits](unsigned shift) {
    return (static_cast<int>((bits >> shift) & 0xffffU) - 32767.5) / 65536;
  };
  return {part(48), part(32)};
}

/// Sample `across`, `down` of a pixel's aa × aa.
void lay_sample(const Frame& frame, std::int64_t column, std::int64_t row, int aa, int across,
                int down, bool jitter, Points& points) {
  double right = sample_offset(across, aa);
  double below = sample_offset(down, aa);
  if (jitter) {
    const auto [x, y] = jitter_of(column * aa + across, row * aa + down);
    right += x / aa;
    below += y / aa;
  }
  const double u = frame.u(static_cast<double>(column)) + right;
  const double v = frame.v(static_cast<double>(row)) - below;
  points.x[points.size] = frame.x(u, v);
  points.y[points.size++] = frame.y(u, v);
}

Points& points_of_this_thread() {
  thread_local Points points;
  return points;
}

}  // namespace

ViewSource::ViewSource(Frame frame, const Evaluator& evaluator, const Control& control, bool jitter)
    : frame_(std::move(frame)), evaluator_(evaluator), control_(control), jitter_(jitter) {}

void ViewSource::sample_grid(const Rect& rect, int aa, EscapeBuffer& out) const {
  Points& points = points_of_this_thread();
  const auto width = static_cast<int>(rect.width) * aa;
  if (jitter_ && aa > 1) {
    points.size = 0;
    for (int line = 0; line < rect.height * aa; ++line) {
      for (std::int64_t column = rect.x; column < rect.x + rect.width; ++column) {
        for (int k = 0; k < aa; ++k)
          lay_sample(frame_, column, rect.y + line / aa, aa, k, line % aa, true, points);
      }
    }
    points.use_units_of(frame_, aa);
    return evaluator_.evaluate(points, out, control_);
  }
  const KernelTable& kernels = kernels_for(evaluator_.isa());
  // The columns' u wait where the counts will go.
  double* us = out.count.data();
  for (int column = 0; column < rect.width; ++column) {
    const double u = frame_.u(static_cast<double>(rect.x + column));
    for (int k = 0; k < aa; ++k) us[column * aa + k] = u + sample_offset(k, aa);
  }
  int size = 0;
  for (int row = 0; row < rect.height; ++row) {
    for (int k = 0; k < aa; ++k, size += width) {
      const double v = frame_.v(static_cast<double>(rect.y + row)) - sample_offset(k, aa);
      kernels.lay_row({us, width, frame_.xu, frame_.xv * v, frame_.yu, frame_.yv * v,
                       &points.x[size], &points.y[size]});
    }
  }
  points.size = size;
  points.use_units_of(frame_, aa);
  evaluator_.evaluate(points, out, control_);
}

void ViewSource::sample_places(const Rect& rect, std::span<const int> pixels, int aa,
                               std::span<const int> places, EscapeBuffer& out) const {
  std::vector<std::pair<int, int>> cells;
  cells.reserve(places.size());
  for (const int place : places) cells.emplace_back(place % aa, place / aa);
  Points& points = points_of_this_thread();
  const auto width = static_cast<int>(rect.width);
  points.size = 0;
  for (const int pixel : pixels) {
    const std::int64_t column = rect.x + pixel % width;
    const std::int64_t row = rect.y + pixel / width;
    for (const auto& [across, down] : cells)
      lay_sample(frame_, column, row, aa, across, down, jitter_, points);
  }
  points.use_units_of(frame_, aa);
  evaluator_.evaluate(points, out, control_);
}

}  // namespace esc
