// Writes a stage's loop as x86-64 machine code.
#pragma once

#include <cstdint>
#include <vector>

#include "jit/register_allocation.hpp"

namespace esc {

/// False on other CPUs, and in a build without Xbyak.
bool has_x86_encoder();

/// A StageFunction that runs at any address. `lanes` is 4 for AVX2, and 8 for AVX-512.
std::vector<std::uint8_t> encode_x86(const LoopBody& body, int lanes);

}  // namespace esc
