// The slow way for a point that perturbation can't serve: its own orbit, in full precision.
#pragma once

#include "base/control.hpp"
#include "deep/deep_view.hpp"
#include "formula/deep_formula.hpp"
#include "kernel/general_job.hpp"

namespace esc {

/// Writes what the kernel would have for that point of the job. Throws Cancelled.
void iterate_precisely(const DeepFormula& formula, const DeepView& view, const GeneralJob& job,
                       int point, const Control& control);

}  // namespace esc
