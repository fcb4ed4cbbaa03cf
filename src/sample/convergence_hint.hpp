// Notices a typed formula whose picture is black because its orbits converge.
#pragma once

#include "base/control.hpp"
#include "kernel/isa.hpp"
#include "sample/plan.hpp"

namespace esc {

/// Warns, with the flag to add, if nearly all of the view converges. `plan` needs its limit.
void suggest_converge(const Scene& scene, const SamplePlan& plan, Isa isa, const Control& control);

}  // namespace esc
