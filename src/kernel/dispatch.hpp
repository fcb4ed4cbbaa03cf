// Chooses among the kernels at run time.
#pragma once

#include <cstdint>

#include "kernel/isa.hpp"
#include "kernel/jobs.hpp"

namespace esc {

/// Throws InputError for an instruction set that the CPU lacks.
const KernelTable& kernels_for(Isa isa);

/// Makes this thread treat subnormal numbers as zero while it lives. Orbits that decay towards 0
/// would otherwise run a hundred times slower on many CPUs.
class FlushSubnormals {
 public:
  FlushSubnormals();
  ~FlushSubnormals();
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;

 private:
  std::uint64_t saved_;
};

}  // namespace esc
