#include "sample/points.hpp"

#include <cmath>

#include "scene/frame.hpp"

namespace esc {
namespace {

// Roberts's R2 sequence has no rows to fall on the real axis, or to beat with a pattern.
constexpr double kStepAcross = 0.7548776662466927;
constexpr double kStepUp = 0.5698402909980532;

}  // namespace

void Points::use_units_of(const Frame& frame, int aa) {
  exponent = frame.exponent;
  pixel = frame.pixel();
  spacing = pixel / aa;
}

void Points::scatter(const Frame& frame, int aa, int count, int first) {
  for (int k = 0; k < count; ++k) {
    const double across = 0.31 + (first + k) * kStepAcross;
    const double up = 0.73 + (first + k) * kStepUp;
    const double u = (across - std::floor(across) - 0.5) * static_cast<double>(frame.width);
    const double v = (up - std::floor(up) - 0.5) * static_cast<double>(frame.height);
    x[k] = frame.x(u, v);
    y[k] = frame.y(u, v);
  }
  size = count;
  use_units_of(frame, aa);
}

int scatter_neighbour(std::int64_t width, std::int64_t height) {
  const auto gap = [&](int places) {
    return std::hypot(std::remainder(places * kStepAcross, 1) * static_cast<double>(width),
                      std::remainder(places * kStepUp, 1) * static_cast<double>(height));
  };
  int nearest = 1;
  double least = gap(1);
  for (int places = 2; places < kMaxPoints / 4; ++places) {
    if (const double trial = gap(places); trial < least) {
      nearest = places;
      least = trial;
    }
  }
  return nearest;
}

}  // namespace esc
