// Julia sets side by side, with a map of where their constants lie.
#pragma once

#include <string>
#include <vector>

#include "base/control.hpp"
#include "kernel/isa.hpp"
#include "scene/scene.hpp"

namespace esc {

/// Writes into `folder`, which is made if need be, a captioned PNG of `scene` for each constant,
/// then the map and the contact sheet. Returns their paths. Each file appears whole or not at all.
std::vector<std::string> write_atlas(const Scene& scene,
                                     const std::vector<DecimalComplex>& constants,
                                     const std::string& folder, Isa isa, const Control& control);

}  // namespace esc
