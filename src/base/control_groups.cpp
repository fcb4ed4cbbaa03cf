#include "base/control_groups.hpp"

#include <algorithm>
#include <cstdlib>
#include <fstream>

#include "base/text.hpp"

namespace esc {
namespace {

/// A group's own limit. A group without one says "max" or -1, which must not come out positive.
using LimitReader = double (*)(const std::string& folder, bool unified);

std::string first_line(const std::string& path) {
  std::string line;
  std::getline(std::ifstream(path), line);
  return line;
}

double cpus_in(const std::string& folder, bool unified) {
  const std::string limit = unified ? first_line(folder + "/cpu.max")
                                    : first_line(folder + "/cpu.cfs_quota_us") + " " +
                                          first_line(folder + "/cpu.cfs_period_us");
  char* rest = nullptr;
  const double quota = std::strtod(limit.c_str(), &rest);
  const double period = std::strtod(rest, nullptr);
  return period > 0 ? quota / period : 0;
}

double bytes_in(const std::string& folder, bool unified) {
  const std::string file = folder + (unified ? "/memory.max" : "/memory.limit_in_bytes");
  return std::strtod(first_line(file).c_str(), nullptr);
}

std::optional<double> tightest(const std::string& root, const std::string& controller,
                               LimitReader read) {
  std::optional<double> least;
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const auto fields = split(line, ':');
    if (fields.size() < 3) continue;
    const bool unified = fields[1].empty();
    const auto controllers = split(fields[1], ',');
    if (!unified && std::count(controllers.begin(), controllers.end(), controller) == 0) continue;
    const std::string mount = root + "/sys/fs/cgroup" + (unified ? "" : "/" + controller);
    std::string path(fields[2] == "/" ? "" : fields[2]);
    while (true) {
      const double limit = read(mount + path, unified);
      if (limit > 0 && (!least || limit < *least)) least = limit;
      const std::size_t slash = path.rfind('/');
      if (slash == std::string::npos) break;
      path.resize(slash);
    }
  }
  return least;
}

}  // namespace

std::optional<double> cpu_quota(const std::string& root) { return tightest(root, "cpu", cpus_in); }

std::optional<double> memory_quota(const std::string& root) {
  return tightest(root, "memory", bytes_in);
}

}  // namespace esc
