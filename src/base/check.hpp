// Checks of bounds and invariants. They exist only in builds with ESCAPADE_CHECKS, and never stand
// in for the refusal of bad input. The kernels include this, so it defines no function.
#pragma once

namespace esc {

/// Names the check on standard error, and aborts.
[[noreturn]] void check_failed(const char* condition, const char* file, int line);

#ifdef ESCAPADE_CHECKS
constexpr bool kChecks = true;
#else
constexpr bool kChecks = false;
#endif

}  // namespace esc

/// The condition is compiled in every build, so that it can't rot, but run only with kChecks.
#define ESCAPADE_CHECK(condition) \
  (!::esc::kChecks || (condition) ? void() : ::esc::check_failed(#condition, __FILE__, __LINE__))
