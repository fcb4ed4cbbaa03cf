// The instruction sets that the kernels are built for.
#pragma once

#include <string_view>
#include <vector>

namespace esc {

enum class Isa { automatic, scalar, sse2, avx2, avx512, neon };

std::string_view isa_name(Isa isa);
/// Those with fused multiply-adds all give the same counts.
constexpr bool has_fma(Isa isa) { return isa != Isa::sse2; }
/// Those that this binary has and this CPU runs, from the slowest to the fastest.
std::vector<Isa> supported_isas();
/// Throws InputError for an unknown name.
Isa parse_isa(std::string_view name);
/// Turns `automatic` into the fastest. Throws InputError for one that the CPU lacks.
Isa resolve_isa(Isa isa);

}  // namespace esc
