// A piece of the benchmark suite: fixed work that checks its own results.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "kernel/isa.hpp"

namespace esc::bench {

/// Only useful iterations count: those that a plain loop would have run.
struct Work {
  double iterations = 0, pixels = 0;
};

/// Does the unit of work with that number, which may be any. All units cost about the same, so that
/// any number of threads can do them for any time. Throws RunError for a wrong result.
using Unit = std::function<Work(std::int64_t)>;

enum class Kind {
  kernel,    ///< z² + c with no shortcuts, which has a roof
  serial,    ///< other work that each thread does by itself
  portable,  ///< likewise, and it does not depend on the instruction set
  parallel,  ///< one unit keeps all threads of the arena busy
};

struct Workload {
  std::string name;
  std::string precision;  ///< "f32" or "f64"; empty where it does not apply
  Kind kind = Kind::serial;
  /// Runs every unit once, and checks it against the scalar reference. Called for the fastest
  /// instruction set first.
  std::function<Unit(Isa)> prepare;
};

[[noreturn]] void fail_check(std::string_view workload, Isa isa);

}  // namespace esc::bench
