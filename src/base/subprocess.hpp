// Starts other programs, never through a shell.
#pragma once

#include <sys/types.h>

#include <array>
#include <string>
#include <vector>

namespace esc {

/// The ends to read and to write, which no program inherits unless `spawn` hands it one. Throws
/// std::system_error.
std::array<int, 2> make_pipe();

/// Looks the first word up in PATH, and gives the program these descriptors as its standard input,
/// output and error; -1 stands for /dev/null. It gets a process group of its own, so that Ctrl-C
/// reaches us alone. Throws std::system_error.
pid_t spawn(const std::vector<std::string>& command, const std::array<int, 3>& descriptors);

/// Waits for it to end. Returns its exit status, or minus the signal that killed it.
int wait_for(pid_t process);

}  // namespace esc
