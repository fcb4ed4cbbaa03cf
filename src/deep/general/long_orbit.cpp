#include "deep/general/long_orbit.hpp"

#include <algorithm>
#include <utility>

#include "deep/general/row_writer.hpp"

namespace esc {
namespace {

std::optional<Approach> nearest_approach(const std::vector<CriticalPoint>& points, int known_orbits,
                                         const BigComplex& z, double radius) {
  const std::complex<double> rounded{z.value().x.to_double(), z.value().y.to_double()};
  const CriticalPoint* nearest = nullptr;
  for (const CriticalPoint& point : points) {
    const double distance = std::abs(point.rounded - rounded);
    if (point.orbit < 0 || point.orbit >= known_orbits || !(distance < radius)) continue;
    radius = distance;
    nearest = &point;
  }
  return nearest != nullptr ? std::optional(approach_to(*nearest, z)) : std::nullopt;
}

}  // namespace

void LongOrbit::transfer(Archive& archive) {
  archive(joints, steps, known_orbits, waypoints, words);
  Archive::require(
      joints.last() + 1 == std::ssize(steps) &&
      (known_orbits.empty() || steps.size() > known_orbits.size() * kRowsOfJoint) &&
      std::ranges::all_of(waypoints, [&](const auto& at) { return at.first_word < words.size(); }));
}

BlockOpener::BlockOpener(std::shared_ptr<const ReplayContext> context, OrbitStart start,
                         std::shared_ptr<const LongOrbit> orbit)
    : context_(std::move(context)),
      start_(std::move(start)),
      orbit_(std::move(orbit)),
      blocks_(orbit_->known_orbits.size(), orbit_->bytes()) {}

GeneralOrbitView BlockOpener::open(const GeneralOrbit& whole, std::int32_t row) const {
  const std::int32_t index = row / LongOrbit::kRowsOfJoint;
  GeneralOrbitView view = blocks_.open(index, [&] { return replay(index); }).view();
  view.basin = whole.basin;
  view.dc_basin = whole.dc_basin;
  view.first_step = orbit_->step_of_joint(index);
  view.goes_on = orbit_->step_of_joint(index + 1) < whole.length;
  return view;
}

GeneralOrbit BlockOpener::replay(std::int32_t index) const {
  const ReplayContext& context = *context_;
  const TraceRequest request{context.formula, context.c, context.bailout, context.tolerance,
                             [&](int step, const BigComplex& z, double radius) {
                               return nearest_approach(context.critical_points[step],
                                                       orbit_->known_orbits[index], z, radius);
                             }};
  RowWriter writer(request, start_);
  PreciseOrbit& exact = writer.orbit();
  const std::int64_t begin = orbit_->step_of_joint(index);
  const LongOrbit::Waypoint& waypoint = orbit_->waypoints.at(begin / context.between_waypoints);
  exact.restore(waypoint.place, std::span(orbit_->words).subspan(waypoint.first_word));
  for (std::int64_t k = 0; k < begin % context.between_waypoints; ++k) {
    exact.look_ahead();
    exact.take_step();
  }

  GeneralOrbit block{.table = {}, .nodes = {}, .has_start = writer.is_at_start()};
  block.phase = block.has_start ? context.formula.dynamics.phase_at(start_.n) : exact.formula();
  block.length = orbit_->step_of_joint(index + 1) - begin;
  auto table = std::make_shared<OrbitTable>(OrbitTable{orbit_->joints.row_size});
  table->rows.reserve((block.length + 1) * table->row_size);
  GeneralTreeBuilder tree(context.formula);
  for (std::int64_t k = 0; k < block.length; ++k) {
    Row row = writer.begin_row();
    tree.bound_last_step(row.room);
    writer.add_step(row);
    tree.add(writer.tree_step(row, writer.write(row, *table)));
    exact.take_step();
  }
  tree.bound_last_step(writer.begin_row().room);
  tree.finish();
  // The orbit may end there, in a row that has no step.
  const std::int64_t joint = std::int64_t{index + 1} * LongOrbit::kRowsOfJoint;
  table->append(orbit_->joints, joint, joint);
  block.table = std::move(table);
  block.nodes = tree.build(block.length, 0);
  return block;
}

}  // namespace esc
