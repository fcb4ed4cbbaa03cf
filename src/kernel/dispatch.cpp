#include "kernel/dispatch.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "base/error.hpp"
#include "kernel/scalar_reference.hpp"

namespace esc {

// One for each build of generic/table.cpp.
namespace scalar {
extern const KernelTable kTable;
}
namespace sse2 {
extern const KernelTable kTable;
}
namespace avx2 {
extern const KernelTable kTable;
}
namespace avx512 {
extern const KernelTable kTable;
}
namespace neon {
extern const KernelTable kTable;
}

namespace {

constexpr std::array<std::string_view, 6> kNames{"auto", "scalar", "sse2",
                                                 "avx2", "avx512", "neon"};

/// Null if this binary or this CPU lacks the instruction set.
const KernelTable* find_table(Isa isa) {
  static const KernelTable scalar_table = with_scalar_reference(scalar::kTable);
  if (isa == Isa::scalar) return &scalar_table;
#if defined(__x86_64__)
  // Unlike xsimd 8's detection, these also ask whether the system saves the wide registers.
  [[maybe_unused]] const bool has_avx2 =
      __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#ifndef ESCAPADE_OMIT_SSE2
  if (isa == Isa::sse2) return &sse2::kTable;
#endif
#ifndef ESCAPADE_OMIT_AVX2
  if (isa == Isa::avx2 && has_avx2) return &avx2::kTable;
#endif
#ifndef ESCAPADE_OMIT_AVX512
  const bool has_avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512cd") &&
                          __builtin_cpu_supports("avx512dq") &&
                          __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
  if (isa == Isa::avx512 && has_avx2 && has_avx512) return &avx512::kTable;
#endif
#elif defined(__aarch64__)
  if (isa == Isa::neon) return &neon::kTable;
#endif
  return nullptr;
}

#if defined(__x86_64__)
constexpr std::uint64_t kFlushBits = 0x8040;  // MXCSR's flush-to-zero and denormals-are-zero
std::uint64_t float_mode() { return __builtin_ia32_stmxcsr(); }
void set_float_mode(std::uint64_t mode) { __builtin_ia32_ldmxcsr(static_cast<unsigned>(mode)); }
#elif defined(__aarch64__)
constexpr std::uint64_t kFlushBits = 1 << 24;  // FPCR's flush-to-zero
std::uint64_t float_mode() {
  std::uint64_t mode = 0;
  asm volatile("mrs %0, fpcr" : "=r"(mode));
  return mode;
}
void set_float_mode(std::uint64_t mode) { asm volatile("msr fpcr, %0" : : "r"(mode)); }
#else
constexpr std::uint64_t kFlushBits = 0;
std::uint64_t float_mode() { return 0; }
void set_float_mode(std::uint64_t /*mode*/) {}
#endif

}  // namespace

std::string_view isa_name(Isa isa) { return kNames.at(static_cast<std::size_t>(isa)); }

std::vector<Isa> supported_isas() {
  std::vector<Isa> found;
  for (const Isa isa : {Isa::scalar, Isa::sse2, Isa::avx2, Isa::avx512, Isa::neon}) {
    if (find_table(isa) != nullptr) found.push_back(isa);
  }
  return found;
}

Isa parse_isa(std::string_view name) {
  const auto* found = std::ranges::find(kNames, name);
  if (found == kNames.end()) {
    refuse("'{}' is not an instruction set; use auto, scalar, sse2, avx2, avx512 or neon", name);
  }
  return static_cast<Isa>(found - kNames.begin());
}

Isa resolve_isa(Isa isa) {
  if (isa == Isa::automatic) return supported_isas().back();
  if (find_table(isa) == nullptr) {
    std::string choices = "auto";
    for (const Isa other : supported_isas()) choices += fmt::format(", {}", isa_name(other));
    refuse("this CPU lacks {}; give --isa one of: {}", isa_name(isa), choices);
  }
  return isa;
}

const KernelTable& kernels_for(Isa isa) { return *find_table(resolve_isa(isa)); }

FlushSubnormals::FlushSubnormals() : saved_(float_mode()) { set_float_mode(saved_ | kFlushBits); }

FlushSubnormals::~FlushSubnormals() { set_float_mode(saved_); }

}  // namespace esc
