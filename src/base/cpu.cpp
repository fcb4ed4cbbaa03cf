#include "base/cpu.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>

#include "base/text.hpp"

namespace esc {
namespace {

std::string first_line(const std::string& path) {
  std::string line;
  std::getline(std::ifstream(path), line);
  return line;
}

std::optional<double> quota_in(const std::string& folder, bool unified) {
  const std::string limit = unified ? first_line(folder + "/cpu.max")
                                    : first_line(folder + "/cpu.cfs_quota_us") + " " +
                                          first_line(folder + "/cpu.cfs_period_us");
  // No limit is "max" or -1.
  char* rest = nullptr;
  const double quota = std::strtod(limit.c_str(), &rest);
  const double period = std::strtod(rest, nullptr);
  if (quota <= 0 || period <= 0) return std::nullopt;
  return quota / period;
}

}  // namespace

std::optional<double> cpu_quota(const std::string& root) {
  std::optional<double> least;
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const auto fields = split(line, ':');
    if (fields.size() < 3) continue;
    const bool unified = fields[1].empty();
    const auto controllers = split(fields[1], ',');
    if (!unified && std::count(controllers.begin(), controllers.end(), "cpu") == 0) continue;
    const std::string mount = root + (unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/cpu");
    std::string path(fields[2] == "/" ? "" : fields[2]);
    while (true) {
      const auto quota = quota_in(mount + path, unified);
      if (quota && (!least || *quota < *least)) least = quota;
      const std::size_t slash = path.rfind('/');
      if (slash == std::string::npos) break;
      path.resize(slash);
    }
  }
  return least;
}

int default_threads() {
  const double cpus = std::min(tbb::info::default_concurrency(), kMaxThreads);
  return static_cast<int>(std::min(cpus, std::ceil(cpu_quota().value_or(cpus))));
}

void with_threads(int threads, const std::function<void()>& work) {
  // The limit is process-wide and the lowest one wins, so it is only ever raised here.
  std::optional<tbb::global_control> more;
  if (threads > tbb::info::default_concurrency()) {
    more.emplace(tbb::global_control::max_allowed_parallelism, threads);
  }
  tbb::task_arena(threads).execute(work);
}

}  // namespace esc
