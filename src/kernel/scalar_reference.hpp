// The plain loop that defines the built-in formulas' counts. It shares no code with the vector
// kernels and takes no shortcuts, so that they can be checked against it.
#pragma once

#include "kernel/jobs.hpp"

namespace esc {

/// `table`, with the plain loop as its polynomial kernels.
KernelTable with_scalar_reference(KernelTable table);

}  // namespace esc
