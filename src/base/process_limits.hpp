// Working within ulimit -v, -d and -u, and a container's limit on tasks. TBB and GMP abort when
// they meet these, so we look first.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

namespace esc {

/// What is left under ulimit -v and -d; empty if neither is set.
std::optional<std::uint64_t> memory_left();

/// The bytes that this process could have in all: the machine's physical memory, or less if its
/// control group or ulimit -v or -d allows less. What is in use is not taken off.
std::int64_t usable_memory();

/// Whether `ulimit -u` is low enough that one user's threads might reach it.
bool has_low_process_limit();

/// How many of `wanted` more threads could run now, found by starting them. A `stack_bytes` of 0
/// is std::thread's.
int startable_threads(int wanted, std::size_t stack_bytes = 0);

/// The address space that glibc sets aside for each thread that allocates.
std::uint64_t heap_bytes_per_thread();
/// Brings that to nothing. It holds for the whole process, so it is for programs, not the library.
void share_one_heap();

/// Hands the heap's free pages back to the system now, rather than at the program's end.
void return_free_memory();

/// Makes GMP and MPFR throw std::bad_alloc, unless the program has allocators of its own for them.
void throw_when_gmp_runs_out();

/// The most memory that this process has used so far, in bytes.
std::uint64_t peak_memory();

}  // namespace esc
