#include "deep/tuned/reference_orbit.hpp"

#include <algorithm>
#include <span>

#include "base/check.hpp"

namespace esc {

OrbitPiece ReferenceOrbit::replay(std::int64_t begin, std::int64_t end, const Dynamics& dynamics,
                                  const BigComplex& c, double bailout) const {
  OrbitPiece piece;
  piece.points.reserve(end - begin + 1);
  if (begin <= layout.head) {
    piece.append(head, static_cast<std::int32_t>(begin),
                 static_cast<std::int32_t>(std::min<std::int64_t>(end, layout.head)));
  }
  for (std::int64_t next = begin + piece.last() + 1; next <= end; next = begin + piece.last() + 1) {
    const std::int64_t index = (next - 1 - layout.head) / layout.between_waypoints;
    ESCAPADE_CHECK(index < std::ssize(waypoints));
    BigComplex start(64);
    auto stored = std::span(words).subspan(waypoints[index]);
    Archive::require(start.read_from(stored));
    BigComplex rounded_c(start.bits());
    rounded_c.assign(c);
    BigOrbit orbit(dynamics, start, rounded_c);
    const std::int64_t from = layout.head + index * layout.between_waypoints;
    for (std::int64_t n = from + 1; n <= std::min(end, from + layout.between_waypoints); ++n) {
      orbit.step_quickly(start.bits());
      if (n >= next) piece.append(orbit, bailout);
    }
  }
  return piece;
}

std::size_t ReferenceOrbit::bytes() const {
  return head.bytes() + joints.bytes() + runs.size() * sizeof(SkipRun) +
         8 * (joint_steps.size() + waypoints.size() + words.size());
}

void ReferenceOrbit::transfer(Archive& archive) {
  archive(head, joints, joint_steps, runs, waypoints, words);
  Archive::require(!head.points.empty() && joints.points.size() == joint_steps.size() &&
                   runs.size() + 1 == std::max<std::size_t>(joint_steps.size(), 1) &&
                   std::ranges::is_sorted(joint_steps) &&
                   std::ranges::all_of(waypoints, [&](auto at) { return at < words.size(); }));
}

}  // namespace esc
