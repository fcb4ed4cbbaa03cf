// Where exp(z) has all but vanished, a step sends a whole half of the plane to nearly one value, as
// a critical point does its neighbourhood. Points need a reference there for the same reason.
#pragma once

#include <complex>
#include <optional>

#include "formula/deep_formula.hpp"
#include "kernel/general_job.hpp"

namespace esc {

/// For a formula with one step, whose one transcendental function is exp of a linear function of z.
/// Its orbit is left for the caller to set. `spacing` is log2 of that between samples.
std::optional<Asymptote> find_asymptote(const DeepFormula& formula, std::complex<double> c,
                                        double spacing);

}  // namespace esc
