// The limits that Linux's control groups, v1 or v2, put on this process.
#pragma once

#include <optional>
#include <string>

namespace esc {

// Each is the tightest limit of the process's group and its ancestors, or empty if they have none.
// `root` is put before /proc and /sys.

/// In CPUs.
std::optional<double> cpu_quota(const std::string& root = "");
/// In bytes.
std::optional<double> memory_quota(const std::string& root = "");

}  // namespace esc
