#include "deep/general/general_orbit.hpp"

#include "deep/general/long_orbit.hpp"

namespace esc {

GeneralOrbitView GeneralOrbit::view() const {
  GeneralOrbitView view{.rows = table->rows.data(),
                        .last = nodes.empty() ? 0 : nodes.back().end,
                        .details = table->details.data(),
                        .wide_slots = table->wide_slots.data(),
                        .nodes = nodes.data(),
                        .root = static_cast<std::int32_t>(nodes.size()) - 1,
                        .phase = phase,
                        .has_start = has_start,
                        .basin = basin,
                        .dc_basin = dc_basin};
  if (!blocks) return view;
  view.steps = blocks->steps();
  view.owner = this;
  view.open_block = [](const void* owner, std::int32_t row) {
    const auto& whole = *static_cast<const GeneralOrbit*>(owner);
    return whole.blocks->open(whole, row);
  };
  return view;
}

}  // namespace esc
