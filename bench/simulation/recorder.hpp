// Writes the trace of `recorded_escapade`, which is the program's own object files linked with the
// record_*.cpp files here. It runs on real threads, however many more there are than cores. A task
// lasts as long as the CPU time that its thread spent on it, so waiting for a core does not count.
//
// The trace goes to the file that ESCAPADE_TRACE names. ESCAPADE_TRACE.cpu gets the CPU time of the
// process and its children up to the trace's end, since what follows can be seen only from outside.
#pragma once

#include <sys/resource.h>

#include <cstddef>
#include <vector>

#include "trace.hpp"

namespace esc::simulation {

/// User and system time.
double seconds_in(const rusage& usage);

/// A task can be given its number before its length is known.
std::size_t next_number();
void record(std::size_t number, const Task& task);

/// A thread is in one task at a time, or in none. The main thread's first begins with the process.
void begin_task(std::vector<std::size_t> after, bool takes_thread = true);
std::size_t end_task(bool frees_thread = true);

}  // namespace esc::simulation
