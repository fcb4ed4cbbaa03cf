// Values of a reference orbit, rounded as the kernel reads them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "deep/tuned/big_orbit.hpp"
#include "deep/wide_matrix.hpp"

namespace esc {

struct OrbitPiece {
  /// Parts below 2^this are kept as FinePoints.
  static constexpr std::int64_t kLeastPlainExponent = -1000;

  [[nodiscard]] const FinePoint* fine_point(std::int32_t index) const {
    const auto found = std::ranges::lower_bound(fine, index, {}, &FinePoint::index);
    return found != fine.end() && found->index == index ? &*found : nullptr;
  }

  [[nodiscard]] WidePoint at(std::int32_t index) const {
    const OrbitPoint point = points[index];
    const FinePoint* more = point.x == 0 || point.y == 0 ? fine_point(index) : nullptr;
    if (more == nullptr) return {point.x, point.y};
    return {to_float_exp(more->x), to_float_exp(more->y)};
  }
  [[nodiscard]] std::int32_t last() const { return static_cast<std::int32_t>(points.size()) - 1; }
  [[nodiscard]] std::size_t bytes() const {
    return points.size() * sizeof(OrbitPoint) + fine.size() * sizeof(FinePoint);
  }

  /// Adds the orbit's present value, and returns whether that grazes the bailout circle.
  bool append(BigOrbit& orbit, double bailout) {
    const WidePoint z = orbit.value();
    const auto is_tiny = [](FloatExp part) {
      return part.mantissa != 0 && part.exponent < kLeastPlainExponent;
    };
    const OrbitPoint point{is_tiny(z.x) ? 0 : z.x.to_double(), is_tiny(z.y) ? 0 : z.y.to_double()};
    const double limit = bailout * bailout;
    const bool grazes = std::abs(point.x * point.x + point.y * point.y - limit) < 0x1p-26 * limit;
    if (grazes || is_tiny(z.x) || is_tiny(z.y)) {
      const FloatExp excess =
          grazes ? orbit.z().excess_over(bailout) : z.x * z.x + z.y * z.y - limit;
      fine.push_back({last() + 1, to_wide_real(z.x), to_wide_real(z.y), to_wide_real(excess)});
    }
    points.push_back(point);
    return grazes;
  }

  /// Adds the other's values from `begin` to `end`, both included.
  void append(const OrbitPiece& other, std::int32_t begin, std::int32_t end) {
    for (auto more = std::ranges::lower_bound(other.fine, begin, {}, &FinePoint::index);
         more != other.fine.end() && more->index <= end; ++more) {
      fine.push_back(*more);
      fine.back().index += last() + 1 - begin;
    }
    points.insert(points.end(), other.points.begin() + begin, other.points.begin() + end + 1);
  }

  /// Removes the values before that one.
  void start_at(std::int32_t index) {
    points.erase(points.begin(), points.begin() + index);
    fine.erase(fine.begin(), std::ranges::lower_bound(fine, index, {}, &FinePoint::index));
    for (FinePoint& more : fine) more.index -= index;
  }

  void transfer(Archive& archive) { archive(points, fine); }

  std::vector<OrbitPoint> points;
  std::vector<FinePoint> fine;
};

}  // namespace esc
